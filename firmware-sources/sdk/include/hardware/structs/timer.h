// The microsecond timer.
#pragma once

#include "hardware/address_mapped.h"
#include "hardware/regs/timer.h"

typedef struct {
    io_wo_32 timehw, timelw;
    io_ro_32 timehr, timelr;
    io_rw_32 alarm[4], armed;
    io_ro_32 timerawh, timerawl;
    io_rw_32 dbgpause, pause;
#if PICO_RP2350
    io_rw_32 locked, source;
#endif
    io_rw_32 intr, inte, intf;
    io_ro_32 ints;
} timer_hw_t;

#if PICO_RP2350
#define timer0_hw ((timer_hw_t *)TIMER0_BASE)
#define timer1_hw ((timer_hw_t *)TIMER1_BASE)
#define timer_hw timer0_hw
#else
#define timer_hw ((timer_hw_t *)TIMER_BASE)
#endif
