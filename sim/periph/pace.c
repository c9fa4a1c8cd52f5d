#include "sim/periph/pace.h"

typedef unsigned __int128 wide_t;

// Far beyond what a real clock tree needs, and small enough for products of terms to fit.
enum { TERM_BITS = 48 };

static rate_t lowest_terms(wide_t num, wide_t den) {
    if (num == 0 || den == 0) return RATE_STOPPED;
    wide_t divisor = num;
    for (wide_t rest = den; rest;) {
        wide_t next = divisor % rest;
        divisor = rest;
        rest = next;
    }
    num /= divisor;
    den /= divisor;
    while ((num | den) >> TERM_BITS) {
        num >>= 1;
        den >>= 1;
    }
    return (rate_t){(uint64_t)num, den ? (uint64_t)den : 1};
}

rate_t rate_scaled(rate_t rate, uint64_t multiplier, uint64_t divisor) {
    return lowest_terms((wide_t)rate.num * multiplier, (wide_t)rate.den * divisor);
}

pace_t pace_of(rate_t clock, rate_t clk_sys) {
    rate_t ratio = rate_scaled(clock, clk_sys.den, clk_sys.num);
    return (pace_t){ratio.num, ratio.den};
}

static wide_t progress(const counter_t *counter, uint64_t cycle) {
    return (wide_t)(cycle - counter->base_cycle) * counter->pace.ticks + counter->phase;
}

uint64_t counter_at(const counter_t *counter, uint64_t cycle) {
    return counter->base_count + (uint64_t)(progress(counter, cycle) / counter->pace.cycles);
}

uint64_t counter_cycle_after(const counter_t *counter, uint64_t now, uint64_t ticks) {
    pace_t pace = counter->pace;
    if (ticks == 0) return now;
    if (pace.ticks == 0) return NEVER;
    wide_t wanted = (wide_t)ticks * pace.cycles - progress(counter, now) % pace.cycles;
    wide_t cycle = now + (wanted + pace.ticks - 1) / pace.ticks;
    return cycle >> 62 ? NEVER : (uint64_t)cycle;
}

void counter_set(counter_t *counter, uint64_t now, uint64_t count) {
    counter->phase = (uint64_t)(progress(counter, now) % counter->pace.cycles);
    counter->base_cycle = now;
    counter->base_count = count;
}

void counter_set_pace(counter_t *counter, uint64_t now, pace_t pace) {
    counter_set(counter, now, counter_at(counter, now));
    counter->phase = (uint64_t)((wide_t)counter->phase * pace.cycles / counter->pace.cycles);
    counter->pace = pace;
}
