// Loops that only wait, and how their turns are skipped without changing any result.
//
// An empty loop parks the core until an exception is due. Any other loop is watched for one turn,
// from one backward branch to the next with the same target. If that turn had no effect and left
// every register as it found it, then each later turn is the same for as long as its loads give the
// same values, which the bus promises up to some cycle. How often a loop is watched affects only
// the host's time.
#include "sim/cpu/access.h"
#include "sim/cpu/alu.h"

enum {
    MAX_PATIENCE = 255, // backward branches between looks at a loop that does real work
    MAX_DETOURS = 8,    // other backward branches within one turn
};

// The length of the instruction if it does nothing, else 0.
static unsigned idle_length(uint32_t bytes) {
    enum { NOP = 0xbf00, YIELD = 0xbf10, MOV_R8_R8 = 0x46c0 };
    static const uint32_t nop_w = 0x8000f3af;
    uint32_t half = bytes & 0xffff;
    if (half == NOP || half == YIELD || half == MOV_R8_R8) return 2;
    return bytes == nop_w ? 4 : 0;
}

static bool is_empty_loop(const cpu_t *cpu, uint32_t head, uint32_t branch) {
    const code_window_t *window = &cpu->window;
    if (head - window->base >= window->size || branch - window->base >= window->size) return false;
    while (head < branch) {
        unsigned length = idle_length(read_bytes(window->bytes + (head - window->base), 4));
        if (!length || (length == 4 && !cpu->m33)) return false;
        head += length;
    }
    return head == branch;
}

static uint32_t bytes_in_window(const cpu_t *cpu, uint32_t address) {
    return read_bytes(cpu->window.bytes + (address - cpu->window.base), 4);
}

bool poll_park(cpu_t *cpu, uint32_t head, uint32_t branch) {
    if (!is_empty_loop(cpu, head, branch) || cpu->attention != NEVER || cpu->it) return false;
    cpu->poll.parked_branch = branch;
    cpu->poll.parked_bytes = bytes_in_window(cpu, branch);
    cpu->state = CORE_SPINNING;
    cpu->load.idle_since = cpu->cycle;
    cpu_yield(cpu);
    return true;
}

// Runs to the end of the turn or to that cycle, and returns how long it took.
static uint64_t spin_once(cpu_t *cpu, uint64_t until) {
    uint64_t start = cpu->cycle;
    cpu->stop = until;
    if (start < until) cpu_execute(cpu);
    return cpu->cycle - start;
}

void poll_catch_up(cpu_t *cpu, uint64_t cycle) {
    const poll_t *poll = &cpu->poll;
    if (!is_empty_loop(cpu, cpu_address(cpu), poll->parked_branch) ||
        bytes_in_window(cpu, poll->parked_branch) != poll->parked_bytes)
        return;            // somebody has rewritten it
    spin_once(cpu, cycle); // the first turn may have to fill the flash cache
    uint64_t period = spin_once(cpu, cycle);
    if (cpu->cycle < cycle) cpu->cycle += (cycle - cpu->cycle) / period * period;
    spin_once(cpu, cycle);
}

static uint64_t all_effects(const cpu_t *cpu) { return cpu->effects + cpu_other(cpu)->effects; }

// The step engine keeps the horizon at hand, but should still know when nothing more can happen.
static uint64_t memory_holds_until(const cpu_t *cpu) {
    return cpu->chip->config.step_engine ? sched_next_event(cpu->chip) : cpu->bus->horizon;
}

void poll_note_read(cpu_t *cpu, uint64_t holds_until) {
    cpu->poll.read_register = true;
    cpu->poll.holds_until = sooner(cpu->poll.holds_until, holds_until);
    cpu->effects += holds_until <= cpu->cycle;
}

static void watch(cpu_t *cpu, uint32_t head) {
    poll_t *poll = &cpu->poll;
    poll->watching = true;
    poll->head = head;
    poll->detours = 0;
    poll->head_cycle = cpu->cycle;
    poll->holds_until = memory_holds_until(cpu);
    poll->effects = all_effects(cpu);
    poll->own_effects = cpu->effects;
    poll->read_register = false;
    poll->nzcv = nzcv(&cpu->flags);
    memcpy(poll->r, cpu->r, sizeof poll->r);
}

static bool came_full_circle(const cpu_t *cpu) {
    const poll_t *poll = &cpu->poll;
    return poll->nzcv == nzcv(&cpu->flags) && !cpu->it && !memcmp(poll->r, cpu->r, sizeof poll->r);
}

// Whether the turn shows how long the next will take, and that nothing has changed under it.
static bool was_undisturbed(const cpu_t *cpu) {
    const poll_t *poll = &cpu->poll;
    bool competed = poll->read_register && *cpu_other(cpu)->last_access >= poll->head_cycle;
    return poll->effects == all_effects(cpu) && !competed;
}

bool cpu_polls_for_good(const cpu_t *cpu) {
    const poll_t *poll = &cpu->poll;
    return cpu->state == CORE_RUNNING && poll->steady_until == NEVER &&
           poll->effects == all_effects(cpu) && cpu->attention == NEVER;
}

void cpu_disturb(cpu_t *cpu) { cpu->effects++; }

// Returns whether any were skipped.
static bool skip_turns(cpu_t *cpu) {
    const poll_t *poll = &cpu->poll;
    uint64_t period = cpu->cycle - poll->head_cycle;
    uint64_t limit = sooner(poll->steady_until, cpu->stop);
    if (cpu->chip->config.step_engine || limit == NEVER || limit < cpu->cycle + period)
        return false;
    uint64_t skipped = (limit - cpu->cycle) / period * period;
    if (*cpu->last_access >= poll->head_cycle) *cpu->last_access += skipped;
    cpu->cycle += skipped;
    return true;
}

static void look_away(poll_t *poll) {
    poll->watching = false;
    poll->steady_until = 0;
    poll->patience = poll->patience < MAX_PATIENCE ? 2 * poll->patience + 1 : MAX_PATIENCE;
    poll->countdown = poll->patience;
}

// Returns whether watching the next turn too is likely to pay.
static bool judge_turn(cpu_t *cpu) {
    poll_t *poll = &cpu->poll;
    bool was_for_good = cpu_polls_for_good(cpu);
    poll->confirmed = came_full_circle(cpu) && cpu->effects == poll->own_effects;
    poll->steady_until = 0;
    if (!poll->confirmed || !was_undisturbed(cpu)) return false;
    poll->steady_until = sooner(poll->holds_until, memory_holds_until(cpu));
    if (!was_for_good && cpu_polls_for_good(cpu)) {
        cpu_yield(cpu); // the scheduler may want to end the run here
        return true;
    }
    return skip_turns(cpu) || poll->steady_until == NEVER;
}

void poll_examine(cpu_t *cpu, uint32_t head) {
    enum { GRACE_TURNS = 3 }; // a change in what is polled spoils the turns around it
    poll_t *poll = &cpu->poll;
    poll->countdown = 1;
    if (poll->watching && head != poll->head) {
        if (++poll->detours <= MAX_DETOURS) return;
        poll->confirmed = false;
        look_away(poll);
        return;
    }
    if (poll->watching && judge_turn(cpu)) {
        poll->patience = 0;
        poll->grace = GRACE_TURNS;
    } else if (poll->watching && poll->grace) {
        poll->grace--;
    } else if (poll->watching) {
        look_away(poll);
        return;
    }
    watch(cpu, head);
}
