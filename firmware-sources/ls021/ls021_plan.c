// Works a frame out before it starts: the steps that the gate program plays (figures 6-3-2 and
// 6-5-3), and the blocks of pixels that the DMA gathers for the source program.
#include "ls021.pio.h"
#include "ls021_private.h"

enum { INTB = 1, GSP = 2, GCK = 4 }; // the gate program's OUT pins

enum {
    TICK_MIN_NS = 330, // thsBSP, tsRGB and the rest of table 6-3-3
    TICK_TYPICAL_NS = 335,
    TICK_MAX_NS = 340,
    HALF_TICKS = 248,
    // Halves with no data are kept near thwGCK's minimum, as every partial update has seven.
    IDLE_HALF_NS = 81950,
    INTB_HOLD_NS = 268000, // thhINTB; any less and the fastest tick would miss thwINTB
    FAST_HALF_MARGIN_PPM = 200,
};

// Counted from ls021.pio, in ticks.
enum {
    LEVELS_LEAD = 5,  // from the start of a step with no pause to its edge
    WRITE_LEAD = 6,   // the same for the first edge of `write`
    LEVELS_TAIL = 1,  // from a step's edge to the start of the next step
    WRITE_TAIL = 216, // the same for the last edge of GCK in `write`
    SKIP_TAIL = 2,    // at least this, from the moment that the last pulse is taken up
    MAX_REPEATS = 256,
    AT_ONCE = 0,
};

typedef struct {
    ls021_t *panel;
    unsigned step_count, block_count;
    unsigned elapsed; // ticks from the last edge to the start of the next step
    unsigned left;    // ticks from the last edge to the end of the present half
} plan_t;

static uint32_t divide_up(uint64_t dividend, uint64_t divisor) {
    return (uint32_t)((dividend + divisor - 1) / divisor);
}

bool ls021_plan_timing(ls021_timing_t *timing, uint32_t clock_hz) {
    const uint64_t giga = 1000000000, hz = clock_hz;
    // A fractional divider would not help: it only alternates between two whole numbers of cycles.
    uint32_t tick = (uint32_t)((hz * TICK_TYPICAL_NS + giga / 2) / giga);
    if (!tick || tick * giga < hz * TICK_MIN_NS || tick * giga > hz * TICK_MAX_NS) return false;

    uint32_t fast_half = divide_up(hz * (1000000 + FAST_HALF_MARGIN_PPM), 1000 * giga);
    if (fast_half < ls021_skip_HALF_TICKS) fast_half = ls021_skip_HALF_TICKS;
    timing->tick_cycles = (uint16_t)tick;
    timing->fast_half_cycles = (uint16_t)fast_half;
    timing->idle_half_ticks = (uint16_t)divide_up(hz * IDLE_HALF_NS, tick * giga);
    timing->intb_hold_ticks = (uint16_t)divide_up(hz * INTB_HOLD_NS, tick * giga);
    timing->pulse_ticks = (uint16_t)divide_up(fast_half * (2 * ls021_skip_HALF_TICKS + 1),
                                              tick * ls021_skip_HALF_TICKS);
    return true;
}

uint32_t ls021_write_levels(void) { return (INTB | GCK) | UINT32_C(1) << 31; } // reversed: INTB

// Adds a step whose edge comes `ticks` after the last edge, or as soon as it can.
static void add_step(plan_t *plan, unsigned ticks, unsigned lead, unsigned instruction,
                     unsigned argument) {
    unsigned soonest = plan->elapsed + lead, pause = ticks > soonest ? ticks - soonest : 0;
    plan->panel->steps[plan->step_count++] = pause | argument << 8 | (uint32_t)instruction << 16;
}

static void set_levels_with(plan_t *plan, unsigned ticks, unsigned levels, unsigned instruction) {
    add_step(plan, ticks, LEVELS_LEAD, instruction, levels);
    plan->elapsed = LEVELS_TAIL;
}

static void set_levels(plan_t *plan, unsigned ticks, unsigned levels) {
    set_levels_with(plan, ticks, levels, pio_encode_nop());
}

// Ends a high half. In the low half that follows, the MSBs of a range's first line may be shifted.
static void lower_gck(plan_t *plan, unsigned ticks, unsigned levels, bool shift) {
    unsigned instruction = shift ? pio_encode_irq_set(false, LS021_SHIFT_FLAG) : pio_encode_nop();
    set_levels_with(plan, ticks, levels, instruction);
}

static unsigned take_repeats(unsigned *count) {
    unsigned repeats = *count < MAX_REPEATS ? *count : MAX_REPEATS;
    *count -= repeats;
    return repeats;
}

// From the low half of one line to the low half of the line `count` further down.
static void fast_forward(plan_t *plan, unsigned count, bool shift) {
    unsigned skip = pio_encode_jmp(plan->panel->gate_offset + ls021_gate_offset_skip);
    unsigned ticks = AT_ONCE; // a step's six ticks are a legal fast half
    set_levels(plan, plan->left, INTB | GCK);
    for (unsigned pulses = count - 1; pulses;) {
        add_step(plan, AT_ONCE, LEVELS_LEAD, skip, take_repeats(&pulses) - 1);
        plan->elapsed = SKIP_TAIL;
        ticks = plan->panel->timing.pulse_ticks;
    }
    lower_gck(plan, ticks, INTB, shift);
    plan->left = shift ? HALF_TICKS : AT_ONCE;
}

// The halves in which GEN writes `count` lines; their first MSBs are being shifted already.
static void write_lines(plan_t *plan, unsigned count) {
    unsigned write = pio_encode_jmp(plan->panel->gate_offset + ls021_gate_offset_write);
    for (unsigned halves = 2 * count; halves;) {
        add_step(plan, plan->left, WRITE_LEAD, write, take_repeats(&halves) - 1);
        plan->elapsed = WRITE_TAIL;
        plan->left = HALF_TICKS;
    }
}

// Up to the middle of half 2.
static void begin_frame(plan_t *plan, bool with_line_1) {
    unsigned idle = plan->panel->timing.idle_half_ticks;
    set_levels(plan, AT_ONCE, INTB);
    set_levels(plan, HALF_TICKS / 4, INTB | GSP);
    set_levels(plan, HALF_TICKS / 2, INTB | GSP | GCK);
    lower_gck(plan, idle, INTB | GSP, with_line_1);
    set_levels(plan, (with_line_1 ? HALF_TICKS : idle) - HALF_TICKS / 2, INTB);
    plan->left = HALF_TICKS / 2;
}

// Halves 643 to 648. The frame counts as done only after tlwINTB, so the next may start at once.
static void end_frame(plan_t *plan) {
    const ls021_timing_t *timing = &plan->panel->timing;
    unsigned idle = timing->idle_half_ticks, into_646 = timing->intb_hold_ticks - 3 * idle;
    set_levels(plan, plan->left, INTB | GCK);
    set_levels(plan, idle, INTB);
    set_levels(plan, idle, INTB | GCK);
    set_levels(plan, idle, INTB);
    set_levels(plan, into_646, 0);
    set_levels(plan, idle - into_646, GCK);
    set_levels(plan, idle, 0);
    unsigned rest = 2 * HALF_TICKS - (2 * idle - into_646);
    set_levels_with(plan, rest, 0, pio_encode_irq_set(false, LS021_DONE_FLAG));
}

static void add_block(plan_t *plan, const uint32_t *words, unsigned count) {
    plan->panel->blocks[plan->block_count++] = (ls021_block_t){count, words};
}

// The first row from `y` on that is, or is not, in the set; or LS021_HEIGHT.
static unsigned find_row(const ls021_lines_t *lines, unsigned y, bool in_set) {
    while (y < LS021_HEIGHT) {
        uint32_t word = lines->words[y / 32], rest = (in_set ? word : ~word) >> y % 32;
        if (rest & 1) break;
        y += rest ? 1 : 32 - y % 32;
    }
    return y;
}

unsigned ls021_plan_frame(ls021_t *panel, const ls021_frame_t *frame, const ls021_lines_t *lines) {
    unsigned first = find_row(lines, 0, true), y = 0; // y: the row whose low half GCK is in
    if (first == LS021_HEIGHT) return 0;
    plan_t plan = {.panel = panel};
    begin_frame(&plan, first == 0);
    for (; first < LS021_HEIGHT; first = find_row(lines, y, true)) {
        if (first > y) fast_forward(&plan, first - y, true);
        y = find_row(lines, first, false);
        write_lines(&plan, y - first);
        add_block(&plan, frame ? frame->words[first] : panel->zeros, (y - first) * LS021_WIDTH / 4);
        // BCK runs on, with the data low, while GEN writes the last LSBs.
        add_block(&plan, panel->zeros, count_of(panel->zeros));
    }
    if (y < LS021_HEIGHT) fast_forward(&plan, LS021_HEIGHT - y, false);
    end_frame(&plan);
    add_block(&plan, NULL, 0); // a null trigger ends the chain
    return plan.step_count;
}
