// The RP2350's tick generators.
#pragma once

#include "hardware/address_mapped.h"
#include "hardware/regs/ticks.h"

typedef enum {
    TICK_PROC0,
    TICK_PROC1,
    TICK_TIMER0,
    TICK_TIMER1,
    TICK_WATCHDOG,
    TICK_RISCV,
    TICK_COUNT
} tick_gen_num_t;

typedef struct {
    io_rw_32 ctrl, cycles;
    io_ro_32 count;
} ticks_slice_hw_t;

typedef struct {
    ticks_slice_hw_t ticks[TICK_COUNT];
} ticks_hw_t;

#define ticks_hw ((ticks_hw_t *)TICKS_BASE)
