#include "sim/timebase.h"

#include "sim/machine.h"

typedef unsigned __int128 wide_t;

epoch_t epoch_make(uint64_t first_cycle, uint64_t first_ps, rate_t rate) {
    wide_t scaled = (wide_t)PS_PER_S * rate.den;
    wide_t remainder = scaled % rate.num;
    return (epoch_t){.first_cycle = first_cycle,
                     .first_ps = first_ps,
                     .period_ps = (uint64_t)(scaled / rate.num),
                     .period_fraction = (uint64_t)(((remainder << 64) + rate.num - 1) / rate.num),
                     .rate = rate};
}

uint64_t sched_time_ps(const chip_t *chip, uint64_t cycle) {
    const timebase_t *time = &chip->time;
    if (cycle == NEVER) return NEVER;
    if (cycle >= time->current.first_cycle) return epoch_time_ps(&time->current, cycle);
    return epoch_time_ps(&time->previous, later(cycle, time->previous.first_cycle));
}

uint64_t sched_cycle_at(const chip_t *chip, uint64_t time_ps) {
    if (time_ps == NEVER) return NEVER;
    const timebase_t *time = &chip->time;
    const epoch_t *epoch = time_ps > time->current.first_ps ? &time->current : &time->previous;
    if (time_ps <= epoch->first_ps) return epoch->first_cycle;
    wide_t scaled = (wide_t)PS_PER_S * epoch->rate.den;
    wide_t cycles = ((wide_t)(time_ps - epoch->first_ps) * epoch->rate.num + scaled - 1) / scaled;
    return epoch->first_cycle + (uint64_t)cycles;
}
