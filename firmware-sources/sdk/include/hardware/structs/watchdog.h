// The watchdog.
#pragma once

#include "hardware/address_mapped.h"
#include "hardware/regs/watchdog.h"

typedef struct {
    io_rw_32 ctrl, load;
    io_ro_32 reason;
    io_rw_32 scratch[8];
#if !PICO_RP2350
    io_rw_32 tick;
#endif
} watchdog_hw_t;

#define watchdog_hw ((watchdog_hw_t *)WATCHDOG_BASE)
