// The crystal oscillator.
#pragma once

#include "hardware/address_mapped.h"
#include "hardware/regs/xosc.h"

typedef struct {
    io_rw_32 ctrl, status, dormant, startup;
} xosc_hw_t;

#define xosc_hw ((xosc_hw_t *)XOSC_BASE)
