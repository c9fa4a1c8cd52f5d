// Other clocks, measured in cycles of clk_sys, so that nothing has to count their ticks.
#pragma once

#include "sim/schedule.h"

#define RATE_STOPPED ((rate_t){0, 1})

rate_t rate_scaled(rate_t rate, uint64_t multiplier, uint64_t divisor); // stopped if either is 0

// A clock that ticks `ticks` times in `cycles` cycles of clk_sys. It is stopped if `ticks` is 0.
typedef struct {
    uint64_t ticks, cycles;
} pace_t;

#define PACE_STOPPED ((pace_t){0, 1})

pace_t pace_of(rate_t clock, rate_t clk_sys);

// A count of a clock's ticks, worked out when somebody asks.
typedef struct {
    pace_t pace;
    uint64_t base_cycle, base_count;
    uint64_t phase; // of the tick in progress at base_cycle, in units of 1 / pace.cycles
} counter_t;

#define COUNTER_AT_ZERO ((counter_t){.pace = PACE_STOPPED})

uint64_t counter_at(const counter_t *counter, uint64_t cycle);
uint64_t counter_cycle_after(const counter_t *counter, uint64_t now, uint64_t ticks); // or NEVER
void counter_set(counter_t *counter, uint64_t now, uint64_t count);
void counter_set_pace(counter_t *counter, uint64_t now, pace_t pace);

// A place on a clock's ticks, which moves along them without gathering rounding errors.
typedef struct {
    uint64_t cycle, rest;
} beat_t;

// Moves on by a few ticks and at least one cycle. Returns the cycle, or NEVER if the clock stopped.
static inline uint64_t beat_advance(beat_t *beat, pace_t pace, unsigned ticks) {
    if (pace.ticks == 0) return NEVER;
    uint64_t cycles = beat->rest + pace.cycles * ticks;
    beat->rest = 0;
    if (pace.ticks != 1) {
        beat->rest = cycles % pace.ticks;
        cycles /= pace.ticks;
    }
    return beat->cycle += cycles ? cycles : 1;
}
