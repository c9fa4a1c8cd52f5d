// The path from a changed level to an edge. It is inline because it runs for every edge.
#pragma once

#include "sim/machine.h"

ALWAYS_INLINE void gpio_append_edge(gpio_t *gpio, uint64_t time_ps, uint64_t pads,
                                    origin_t origin) {
    gpio->edges[gpio->edge_count++] = (edge_t){time_ps, pads, origin, false};
    if (unlikely(gpio->edge_count >= EDGE_BATCH)) gpio->must_deliver = true;
}

ALWAYS_INLINE void gpio_set_pads(chip_t *chip, uint64_t pads, origin_t origin) {
    gpio_t *gpio = &chip->gpio;
    uint64_t changed = pads ^ gpio->pads, now = chip->now;
    if (!changed) return;
    gpio->pads = pads;
    gpio->rose |= changed & pads;
    gpio->fell |= changed & ~pads;
    if (gpio->history[gpio->newest].cycle == now) {
        gpio_join_edge(chip, pads, origin);
    } else {
        gpio->newest = (gpio->newest + 1) % GPIO_HISTORY;
        gpio->history[gpio->newest] = (pad_change_t){now, pads};
        gpio->changed_this_cycle = changed;
        uint64_t time_ps = epoch_time_ps(&chip->time.current, now + GPIO_OUTPUT_CYCLES);
        gpio_append_edge(gpio, time_ps, pads, origin);
    }
    if (unlikely(changed & gpio->attention)) gpio_attend(chip, changed);
}

// gpio_offer() for a function whose enables stay as they are. `toggled` is the levels that flip.
ALWAYS_INLINE void gpio_toggle(chip_t *chip, unsigned function, uint64_t toggled, origin_t origin) {
    gpio_t *gpio = &chip->gpio;
    gpio->offered_levels[function] ^= toggled;
    gpio_set_pads(chip, gpio->pads ^ (toggled & gpio->following[function]), origin);
}
