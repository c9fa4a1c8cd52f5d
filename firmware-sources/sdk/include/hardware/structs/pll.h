// The registers of a PLL.
#pragma once

#include "hardware/address_mapped.h"
#include "hardware/regs/pll.h"

typedef struct {
    io_rw_32 cs, pwr, fbdiv_int, prim;
} pll_hw_t;

#define pll_sys_hw ((pll_hw_t *)PLL_SYS_BASE)
#define pll_usb_hw ((pll_hw_t *)PLL_USB_BASE)
