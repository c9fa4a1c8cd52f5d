// The four pacing timers. Each adds X every cycle and pulses on reaching Y. They run freely, so a
// pulse is worked out from the cycle, and scheduled only while a busy channel wants it.
#include "sim/dma/dreq.h"

static void schedule_pulse(pacer_t *pacer) {
    chip_t *chip = pacer->chip;
    uint64_t x = field(pacer->ratio, 31, 16), y = field(pacer->ratio, 15, 0), due = NEVER;
    if (x && (chip->dma.selecting[TREQ_TIMER0 + pacer->index] & chip->dma.busy)) {
        y = later(x, y);
        uint64_t pulses = (chip->now - pacer->zero_cycle) * x / y;
        due = pacer->zero_cycle + ((pulses + 1) * y + x - 1) / x;
    }
    sched_at_cycle(chip, &pacer->timer, due);
}

static void pulse(void *context) {
    pacer_t *pacer = context;
    dma_pulse(pacer->chip, TREQ_TIMER0 + pacer->index);
    schedule_pulse(pacer);
}

void dma_pacers_update(chip_t *chip) {
    for (unsigned i = 0; i < DMA_TIMERS; i++) schedule_pulse(&chip->dma.pacers[i]);
}

void dma_pacers_init(chip_t *chip) {
    for (unsigned i = 0; i < DMA_TIMERS; i++) {
        pacer_t *pacer = &chip->dma.pacers[i];
        *pacer = (pacer_t){.chip = chip, .index = i};
        sched_timer_init(chip, &pacer->timer, pulse, pacer);
    }
}
