// The pads of the user GPIOs.
#pragma once

#include "hardware/address_mapped.h"
#include "hardware/regs/pads_bank0.h"

typedef struct {
    io_rw_32 voltage_select;
#if PICO_RP2350
    io_rw_32 io[48];
#else
    io_rw_32 io[30];
#endif
} pads_bank0_hw_t;

#define pads_bank0_hw ((pads_bank0_hw_t *)PADS_BANK0_BASE)
#define padsbank0_hw pads_bank0_hw
