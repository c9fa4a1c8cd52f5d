// Cycles to picoseconds. A time is computed from the cycle count since clk_sys last changed, so
// rounding never accumulates.
#pragma once

#include "sim/schedule.h"

typedef struct {
    uint64_t first_cycle, first_ps;
    uint64_t period_ps, period_fraction; // the fraction is of 2^64, rounded up
    rate_t rate;
} epoch_t;

typedef struct {
    epoch_t current, previous; // a new rate begins after the edges already made
} timebase_t;

static inline uint64_t epoch_time_ps(const epoch_t *epoch, uint64_t cycle) {
    uint64_t cycles = cycle - epoch->first_cycle;
    return epoch->first_ps + cycles * epoch->period_ps +
           (uint64_t)((unsigned __int128)cycles * epoch->period_fraction >> 64);
}

epoch_t epoch_make(uint64_t first_cycle, uint64_t first_ps, rate_t rate);
