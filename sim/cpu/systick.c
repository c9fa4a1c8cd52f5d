// SysTick (RP2040 datasheet 2.4.5.1.1). The counter is worked out when it is looked at. Its
// reference clock is taken to be 1 MHz, which is how the SDK sets up the tick generator.
#include "sim/cpu/core.h"

enum { SYST_CSR = 0x0, SYST_RVR = 0x4, SYST_CVR = 0x8 };
enum { CSR_ENABLE_BIT, CSR_TICKINT_BIT, CSR_CLKSOURCE_BIT, CSR_COUNTFLAG_BIT = 16 };
enum { COUNTER_MASK = 0xffffff, REFERENCE_PERIOD_PS = 1000000 };

static uint64_t tick_at(const cpu_t *cpu, uint64_t cycle) {
    return cpu->systick.on_clk_sys ? cycle : sched_time_ps(cpu->chip, cycle) / REFERENCE_PERIOD_PS;
}

// Until the counter next goes from 1 to 0; NEVER if it is stuck at 0.
static uint64_t ticks_to_zero(const systick_t *systick) {
    if (systick->current) return systick->current;
    return systick->reload ? systick->reload + 1 : NEVER;
}

static void count_up_to(cpu_t *cpu, uint64_t cycle) {
    systick_t *systick = &cpu->systick;
    uint64_t tick = tick_at(cpu, cycle), to_zero = ticks_to_zero(systick);
    if (tick <= systick->current_tick) return;
    uint64_t ticks = tick - systick->current_tick, period = systick->reload + 1;
    systick->current_tick = tick;
    if (!systick->enabled || to_zero == NEVER) return;
    if (ticks < to_zero) {
        systick->current = (uint32_t)(to_zero - ticks);
        return;
    }
    systick->current = (uint32_t)((period - (ticks - to_zero) % period) % period);
    systick->counted = true;
    if (systick->interrupts) exception_pend(cpu, EXCEPTION_SYSTICK, cycle + 1);
}

static void schedule(cpu_t *cpu) {
    systick_t *systick = &cpu->systick;
    uint64_t to_zero = ticks_to_zero(systick), tick = systick->current_tick + to_zero;
    if (!systick->enabled || !systick->interrupts || to_zero == NEVER)
        sched_at_cycle(cpu->chip, &systick->timer, NEVER);
    else if (systick->on_clk_sys)
        sched_at_cycle(cpu->chip, &systick->timer, tick);
    else
        sched_at_ps(cpu->chip, &systick->timer, tick * REFERENCE_PERIOD_PS);
}

static void reach_zero(void *context) {
    cpu_t *cpu = context;
    count_up_to(cpu, cpu->chip->now);
    schedule(cpu);
}

void systick_init(cpu_t *cpu) { sched_timer_init(cpu->chip, &cpu->systick.timer, reach_zero, cpu); }

void systick_reset(cpu_t *cpu) {
    sched_at_cycle(cpu->chip, &cpu->systick.timer, NEVER);
    cpu->systick = (systick_t){.timer = cpu->systick.timer};
}

uint32_t systick_read(cpu_t *cpu, uint32_t offset) {
    systick_t *systick = &cpu->systick;
    count_up_to(cpu, cpu->cycle);
    if (offset == SYST_RVR) return systick->reload;
    if (offset == SYST_CVR) return systick->current;
    if (offset != SYST_CSR) return 0;
    bool counted = systick->counted;
    systick->counted = false;
    return systick->enabled << CSR_ENABLE_BIT | systick->interrupts << CSR_TICKINT_BIT |
           systick->on_clk_sys << CSR_CLKSOURCE_BIT | counted << CSR_COUNTFLAG_BIT;
}

void systick_write(cpu_t *cpu, uint32_t offset, uint32_t value) {
    systick_t *systick = &cpu->systick;
    count_up_to(cpu, cpu->cycle);
    if (offset == SYST_CSR) {
        systick->enabled = bit(value, CSR_ENABLE_BIT);
        systick->interrupts = bit(value, CSR_TICKINT_BIT);
        systick->on_clk_sys = bit(value, CSR_CLKSOURCE_BIT);
        systick->current_tick = tick_at(cpu, cpu->cycle);
    } else if (offset == SYST_RVR) {
        systick->reload = value & COUNTER_MASK;
    } else if (offset == SYST_CVR) {
        systick->current = 0;
        systick->counted = false;
    }
    schedule(cpu);
}
