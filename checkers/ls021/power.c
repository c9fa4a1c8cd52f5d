// The LS021's supplies and its common signals VCOM, VB and VA (figure 6-2-1, table 6-3-3). A
// supply is seen through the pin that enables it, so its rise time is left out.
#include <math.h>

#include "checkers/ls021/state.h"

// A little over the period at 54 Hz. Common signals that are still for so long have stopped.
#define COMMON_PERIOD_PS (20 * PS_PER_MS)

static power_t *power_of(const device_t *device) { return &((ls021_t *)device->state)->power; }

static bool has(const device_t *device, signals_t signals) { return device->present & signals; }

static bool common_is_still(const device_t *device, const power_t *power) {
    return device->now_ps - power->common_ps > COMMON_PERIOD_PS;
}

static void require_vdd2(device_t *device, mark_t edge, const char *what) {
    RULE_REQUIRE(&device->rules[VDD2_ON], device_high(device, SIGNAL(VDD2)), NO_MARK, edge,
                 "%s while VDD2 is off", what);
}

// ---- VCOM, VB and VA ----

static bool is_in_step(const device_t *device) {
    bool vcom = device_high(device, SIGNAL(VCOM));
    return (!has(device, SIGNAL(VB)) || device_high(device, SIGNAL(VB)) == vcom) &&
           (!has(device, SIGNAL(VA)) || device_high(device, SIGNAL(VA)) != vcom);
}

// Whatever of the time out of step lies after the first period.
static void judge_phase(device_t *device, const power_t *power, mark_t edge) {
    if (!has(device, SIGNAL(VA) | SIGNAL(VB)) || device->now_ps < power->settled_ps) return;
    uint64_t from_ps =
        mark_is_set(power->out_of_step) ? power->out_of_step.time_ps : device->now_ps;
    if (from_ps < power->settled_ps) from_ps = power->settled_ps;
    rule_judge(&device->rules[VCOM_PHASE], (int64_t)(device->now_ps - from_ps),
               (int64_t)device->resolution_ps, power->out_of_step, edge);
}

static void vcom_rises(device_t *device, power_t *power, mark_t edge) {
    rule_measure(&device->rules[F_VCOM], power->vcom_rise, edge);
    if (mark_is_set(power->vcom_rise) && edge.time_ps > power->vcom_rise.time_ps) {
        double ppm_per_ps = 1e6 / (double)(edge.time_ps - power->vcom_rise.time_ps);
        double duty_ppm =
            (double)(power->vcom_fall.time_ps - power->vcom_rise.time_ps) * ppm_per_ps;
        double doubt_ppm = 2 * (double)device->resolution_ps * ppm_per_ps;
        rule_judge(&device->rules[TDY_VCOM], llround(duty_ppm),
                   doubt_ppm < 1e6 ? (int64_t)ceil(doubt_ppm) : 1000000, power->vcom_rise,
                   power->vcom_fall);
    }
    // The first period may be partial, but a partial one is short.
    if (mark_is_set(power->first_rise) &&
        edge.time_ps - power->first_rise.time_ps > 2 * COMMON_PERIOD_PS)
        rule_measure(&device->rules[F_VCOM], power->first_rise, edge);
    power->first_rise = power->skip_rise ? edge : NO_MARK;
    power->vcom_rise = power->skip_rise ? NO_MARK : edge;
    power->skip_rise = false;
}

static void common_starts(device_t *device, power_t *power, mark_t edge) {
    power->running = power->skip_rise = true;
    power->toggled = 0;
    power->settled_ps = device->now_ps + COMMON_PERIOD_PS;
    power->first_rise = power->vcom_rise = power->out_of_step = NO_MARK;
    require_vdd2(device, edge, "VCOM, VA or VB starts");
    if (!power->initialising) return;
    power->initialising = false;
    RULE_REQUIRE(&device->rules[INIT_BLACK], power->is_black, NO_MARK, edge,
                 "VCOM, VA or VB starts before a full black frame has cleared the pixel memory");
    if (power->is_black) rule_measure(&device->rules[VCOM_DELAY], power->frame_end, edge);
}

static void common_stops(device_t *device, power_t *power, mark_t edge) {
    power->running = false;
    if (!power->saw_frame && device->joined) return;
    // The black frame may end within the last period, after the last edge.
    bool is_black =
        power->black_at_edge ||
        (power->is_black && power->frame_end.time_ps < power->common_ps + COMMON_PERIOD_PS / 2);
    RULE_REQUIRE(&device->rules[STOP_BLACK], is_black, power->common, edge,
                 "VCOM stops with no full black frame before it");
}

// All three have gone low for good, which one dead signal beside a slow one must not resemble.
static bool common_has_stopped(const device_t *device, const power_t *power, signals_t levels) {
    if (!power->running || levels & COMMON) return false;
    return has(device, SIGNAL(VA)) ? power->toggled == (device->present & COMMON)
                                   : power->black_at_edge;
}

static void common_edges(device_t *device, power_t *power) {
    mark_t edge = device_mark(device, COMMON);
    if (common_is_still(device, power) &&
        common_has_stopped(device, power, device->levels ^ device->changed))
        common_stops(device, power, NO_MARK);
    if (!power->running) {
        if (!device_rose(device, COMMON)) return;
        common_starts(device, power, edge);
    }
    power->toggled |= device->changed & COMMON;
    power->common = edge;
    power->common_ps = edge.time_ps;
    power->black_at_edge = power->is_black;

    if (device_rose(device, SIGNAL(VCOM)))
        vcom_rises(device, power, device_mark(device, SIGNAL(VCOM)));
    if (device_fell(device, SIGNAL(VCOM))) power->vcom_fall = device_mark(device, SIGNAL(VCOM));
    if (is_in_step(device)) {
        judge_phase(device, power, edge);
        power->out_of_step = NO_MARK;
    } else if (!mark_is_set(power->out_of_step)) {
        power->out_of_step = edge;
    }
}

// All three low is out of step too, but no fault if they have only stopped.
static bool stays_out_of_step(const device_t *device, const power_t *power) {
    bool just_stopped = !device_high(device, COMMON) &&
                        power->common_ps - power->out_of_step.time_ps < COMMON_PERIOD_PS / 100;
    return power->running && mark_is_set(power->out_of_step) && !just_stopped;
}

// As the stream or the power ends.
static void judge_last_phase(device_t *device, const power_t *power) {
    if (stays_out_of_step(device, power)) judge_phase(device, power, NO_MARK);
}

// Signals that never come into step, as when VA is not inverted, must not wait for the end of the
// stream: a frame limit has none.
static void judge_overdue_phase(device_t *device, const power_t *power) {
    if (!stays_out_of_step(device, power) || device->now_ps < power->settled_ps) return;
    mark_t from = power->out_of_step;
    if (from.time_ps < power->settled_ps) from.time_ps = power->settled_ps;
    rule_overdue(&device->rules[VCOM_PHASE], from);
}

// ---- Supplies ----

static void vdd2_rises(device_t *device, power_t *power) {
    mark_t edge = device_mark(device, SIGNAL(VDD2));
    rule_t *delay = &device->rules[VDD2_DELAY];
    if (has(device, SIGNAL(VDD1)) && !device_high(device, SIGNAL(VDD1)))
        rule_judge(delay, 0, 0, NO_MARK, edge);
    else if (has(device, SIGNAL(VDD1)))
        rule_measure(delay, power->vdd1_rise, edge);
    else if (!device->joined && !mark_is_set(power->vdd2_fall)) // VDD1 came with the chip's supply
        rule_judge(delay, (int64_t)(edge.time_ps - device->config->start_ps), 0, NO_MARK, edge);
    power->vdd2_rise = edge;
    power->initialising = !power->running;
    power->saw_frame = power->is_black = false;
}

static void vdd2_falls(device_t *device, power_t *power) {
    mark_t edge = device_mark(device, SIGNAL(VDD2));
    power->vdd2_fall = edge;
    RULE_REQUIRE(&device->rules[VDD2_ON], !device_high(device, VERTICAL | HORIZONTAL | COMMON),
                 NO_MARK, edge, "VDD2 goes off while a signal is high");
    if (!power->running) return;
    rule_measure(&device->rules[VDD2_HOLD], power->common, edge);
    judge_last_phase(device, power);
    common_stops(device, power, edge);
}

static void vdd1_falls(device_t *device, const power_t *power) {
    mark_t edge = device_mark(device, SIGNAL(VDD1));
    if (device_high(device, SIGNAL(VDD2)))
        rule_judge(&device->rules[VDD1_HOLD], 0, 0, NO_MARK, edge);
    else
        rule_measure(&device->rules[VDD1_HOLD], power->vdd2_fall, edge);
}

void ls021_power_edges(device_t *device) {
    power_t *power = power_of(device);
    unsigned line = device->line;
    device->line = 0; // none of this is a line's doing
    if (device_rose(device, SIGNAL(VDD1))) power->vdd1_rise = device_mark(device, SIGNAL(VDD1));
    if (device_rose(device, SIGNAL(VDD2))) vdd2_rises(device, power);
    if (device->changed & COMMON) common_edges(device, power);
    if (device_fell(device, SIGNAL(VDD2))) vdd2_falls(device, power);
    if (device_fell(device, SIGNAL(VDD1))) vdd1_falls(device, power);
    device->line = line;
}

// ---- Frames ----

void ls021_power_frame_begins(device_t *device, mark_t intb_rise) {
    power_t *power = power_of(device);
    require_vdd2(device, intb_rise, "a frame is sent");
    if (!power->saw_frame) rule_measure(&device->rules[INIT_DELAY], power->vdd2_rise, intb_rise);
    power->saw_frame = true;
    power->is_black = false;
}

void ls021_power_frame_ends(device_t *device, mark_t intb_fall, bool is_black) {
    power_t *power = power_of(device);
    // Without its data, a frame cannot be told from a black one.
    bool is_known = (device->present & DATA) == DATA && !((ls021_t *)device->state)->is_coarse;
    power->frame_end = intb_fall;
    power->is_black = is_black;
    judge_overdue_phase(device, power);
    bool is_still = common_is_still(device, power);
    if (power->running && is_still && !common_has_stopped(device, power, device->levels))
        rule_overdue(&device->rules[F_VCOM], power->common);
    if (is_black && (is_known || power->initialising)) return;
    if (power->initialising)
        rule_break(&device->rules[INIT_BLACK], NO_MARK, intb_fall,
                   "the first frame after power-on is not a full black one");
    power->initialising = false;
    if (power->running || is_still || !device->joined)
        RULE_REQUIRE(&device->rules[VCOM_RUNNING], power->running && !is_still, NO_MARK, intb_fall,
                     "a picture is written while VCOM is not running");
}

void ls021_power_start(device_t *device) {
    power_t *power = power_of(device);
    power->initialising = !device->joined;
    power->running = device_high(device, COMMON);
    power->common_ps = device->now_ps;
}

// On an idle stream a signal that is high stays so, however little time has passed yet.
static bool common_is_overdue(device_t *device, const power_t *power, stream_end_t end) {
    uint64_t end_ps = device->now_ps;
    if (end == STREAM_IDLE && device_high(device, COMMON) && !common_is_still(device, power))
        device->now_ps = power->common_ps + COMMON_PERIOD_PS;
    bool is_overdue = rule_overdue(&device->rules[F_VCOM], power->common);
    device->now_ps = end_ps;
    return is_overdue;
}

void ls021_power_finish(device_t *device, stream_end_t end) {
    power_t *power = power_of(device);
    rule_t *running = &device->rules[VCOM_RUNNING];
    device->line = 0;
    if (!power->running) {
        if (end == STREAM_IDLE && power->saw_frame && !power->toggled && !running->count)
            rule_break(running, NO_MARK, NO_MARK, "VCOM never starts");
        return;
    }
    judge_last_phase(device, power);
    if (end == STREAM_CUT && !common_is_still(device, power)) return;
    if (common_has_stopped(device, power, device->levels))
        common_stops(device, power, NO_MARK);
    else if (!common_is_overdue(device, power, end))
        rule_break(running, power->common, NO_MARK, "VCOM, VA and VB stand still, and not all low");
}
