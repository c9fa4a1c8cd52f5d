// The fast path through pixel data. Nearly every clock is two edges, SCL falling as SDA changes and
// SCL rising, with intervals that are within the limits and no new extreme. Such clocks need only
// counting, and are taken here straight from the batch. Anything else is left to serial.c, so the
// results are the same with or without this file.
#include "checkers/st7789/state.h"

enum { BURST_BYTES = 512 };

// The values that a rule only counts. A copy, so that the loop keeps it out of memory.
typedef struct {
    uint64_t from, width;
} quiet_t;

typedef struct {
    const edge_t *rise;      // the last one taken
    const edge_t *byte_rise; // the last that completed a byte
    uint64_t clocks, sda_changes;
    size_t byte_count;
    uint8_t bytes[BURST_BYTES];
} burst_t;

static quiet_t quiet_of(const device_t *device, unsigned rule) {
    return (quiet_t){device->rules[rule].quiet_from, device->rules[rule].quiet_width};
}

ALWAYS_INLINE bool stands_out(quiet_t quiet, uint64_t value_ps) {
    return value_ps - quiet.from >= quiet.width;
}

// Whether SDA changes is as good as random, so nothing here branches on it.
static void scan(const device_t *device, serial_t *serial, uint64_t max_clocks, burst_t *burst) {
    const quiet_t cycle = quiet_of(device, TSCYCW), high = quiet_of(device, TSHW),
                  low = quiet_of(device, TSLW), setup = quiet_of(device, TSDS),
                  hold = quiet_of(device, TSDH);
    const uint64_t scl = serial->scl_pin, sda = serial->sda_pin, pins = serial->pins;
    const uint64_t while_high = device->next[-1].levels & pins & ~sda, alarm_ps = device->alarm_ps;
    const edge_t *rise = device->next - 1, *const stop = rise + 2 * max_clocks;
    uint64_t sda_changes = 0;
    uint32_t shift = serial->shift;
    unsigned bits = serial->bits;
    size_t byte_count = 0;

    for (; rise != stop; rise += 2) {
        const edge_t *fall = rise + 1, *next = rise + 2;
        if (((next->levels & pins & ~sda) ^ while_high) | fall->more | next->more |
            (((fall->levels ^ next->levels) & pins) ^ scl))
            break;
        uint64_t high_ps = fall->time_ps - rise->time_ps, low_ps = next->time_ps - fall->time_ps;
        if (stands_out(high, high_ps) || stands_out(low, low_ps) ||
            stands_out(cycle, high_ps + low_ps) || next->time_ps >= alarm_ps)
            break;
        bool sda_changed = (rise->levels ^ next->levels) & sda;
        if ((stands_out(hold, high_ps) || stands_out(setup, low_ps)) && sda_changed) break;

        sda_changes += sda_changed;
        shift = shift << 1 | ((next->levels & sda) != 0);
        if (++bits < 8) continue;
        bits = 0;
        burst->bytes[byte_count++] = (uint8_t)shift;
        burst->byte_rise = next;
    }
    serial->shift = shift;
    serial->bits = bits;
    burst->rise = rise;
    burst->clocks = (uint64_t)(rise - (device->next - 1)) / 2;
    burst->sda_changes = sda_changes;
    burst->byte_count = byte_count;
}

static mark_t clock_mark(const edge_t *edge, uint32_t level) {
    return (mark_t){edge->time_ps, edge->origin, SIGNAL(SCL) | level};
}

// A burst stops short of any byte that is more than a plain pixel.
static uint64_t clocks_allowed(const device_t *device) {
    const st7789_t *panel = device->state;
    bool plain = !mark_is_set(panel->serial.dcx_change) && !mark_is_set(panel->serial.select) &&
                 !mark_is_set(panel->commands.cut_byte) && device_high(device, SIGNAL(DCX));
    uint64_t bytes = plain ? st7789_memory_plain_bytes(device) : 0;
    uint64_t clocks = (bytes < BURST_BYTES ? bytes : BURST_BYTES) * 8 + 7 - panel->serial.bits;
    uint64_t at_hand = (uint64_t)(device->end - device->next) / 2;
    return clocks < at_hand ? clocks : at_hand;
}

void st7789_burst(device_t *device) {
    serial_t *serial = &((st7789_t *)device->state)->serial;
    burst_t burst;
    scan(device, serial, clocks_allowed(device), &burst);
    if (!burst.clocks) return;

    device->rules[TSCYCW].count += burst.clocks;
    device->rules[TSHW].count += burst.clocks;
    device->rules[TSLW].count += burst.clocks;
    device->rules[TSDS].count += burst.sda_changes;
    device->rules[TSDH].count += burst.sda_changes;
    device->changes[0][SIGNAL(SCL)] += 2 * burst.clocks;
    device_skip_to(device, burst.rise);
    serial->fall = clock_mark(burst.rise - 1, 0);
    serial->rise = serial->sda_hold = clock_mark(burst.rise, MARK_HIGH);
    if (!burst.byte_count) return;
    serial->dcx_hold = clock_mark(burst.byte_rise, MARK_HIGH);
    st7789_memory_write_plain(device, burst.bytes, burst.byte_count, burst.byte_rise->time_ps);
}
