#include "sim/periph/ticks.h"

#include "sim/periph/parts.h"

enum { TICK_CTRL = 0, TICK_CYCLES = 4, TICK_BYTES = 12 };
enum { CTRL_ENABLE = 1, CTRL_RUNNING = 2 };

pace_t tick_pace(const chip_t *chip, unsigned generator) {
    const tick_t *tick =
        &chip->peripherals->ticks.generators[chip_is_rp2350(chip) ? generator : TICK_WATCHDOG];
    return clock_pace(chip, CLK_REF, tick->enabled, tick->cycles);
}

static bool ticks_read(void *context, uint32_t offset, uint32_t *value) {
    ticks_t *ticks = context;
    if (offset >= TICKS * TICK_BYTES) return false;
    const tick_t *tick = &ticks->generators[offset / TICK_BYTES];
    switch (offset % TICK_BYTES) {
    case TICK_CTRL:
        return read_steady(ticks->chip, value, tick->enabled ? CTRL_ENABLE | CTRL_RUNNING : 0);
    case TICK_CYCLES: return read_steady(ticks->chip, value, tick->cycles);
    default: return read_steady(ticks->chip, value, 0);
    }
}

static bool ticks_write(void *context, uint32_t offset, reg_write_t write) {
    ticks_t *ticks = context;
    if (offset >= TICKS * TICK_BYTES) return false;
    tick_t *tick = &ticks->generators[offset / TICK_BYTES];
    if (offset % TICK_BYTES == TICK_CTRL)
        tick->enabled = reg_merge(tick->enabled, write) & CTRL_ENABLE;
    if (offset % TICK_BYTES == TICK_CYCLES)
        tick->cycles = reg_merge(tick->cycles, write) & TICK_CYCLES_BITS;
    peripherals_retime(ticks->chip);
    return true;
}

void ticks_power_on(ticks_t *ticks) {
    for (unsigned i = 0; i < TICKS; i++)
        ticks->generators[i] = (tick_t){.enabled = !chip_is_rp2350(ticks->chip)};
}

void ticks_attach(chip_t *chip, ticks_t *ticks) {
    enum { CRYSTAL_CYCLES_PER_US = 12 };
    ticks->chip = chip;
    for (unsigned i = 0; i < TICKS; i++)
        ticks->generators[i] = (tick_t){true, CRYSTAL_CYCLES_PER_US};
    block_attach(chip, BLOCK_TICKS,
                 (bus_device_t){.context = ticks, .read = ticks_read, .write = ticks_write});
}
