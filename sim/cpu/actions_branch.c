// The actions for branches, and for loops that only count down.
#include "sim/cpu/alu.h"

enum { EQ, NE, CS, CONDITIONS = 14 };

// False if it is time for polling.c to look at the loop, which execute.c arranges.
ALWAYS_INLINE bool count_branch(cpu_t *cpu, const action_t *action) {
    uint32_t countdown = cpu->poll.countdown - action->backward;
    if (unlikely(countdown == 0)) return false;
    cpu->poll.countdown = countdown;
    return true;
}

ALWAYS_INLINE void branch_if(cpu_t *cpu, action_t *action, int32_t left, bool taken) {
    if (!taken)
        go_on(cpu, action, left);
    else if (count_branch(cpu, action))
        go_to_target(cpu, action, left - action->taken_cycles);
    else
        blocks_stop(cpu, action, left);
}

#define DEFINE_CONDITION(condition)                                                                \
    static void branch_on_##condition(cpu_t *cpu, action_t *action, int32_t left) {                \
        branch_if(cpu, action, left, condition_holds(&cpu->flags, condition));                     \
    }
#define LIST_CONDITION(condition) branch_on_##condition,
#define EACH_CONDITION(X) X(0) X(1) X(2) X(3) X(4) X(5) X(6) X(7) X(8) X(9) X(10) X(11) X(12) X(13)

EACH_CONDITION(DEFINE_CONDITION)
static action_fn *const branch_on[CONDITIONS] = {EACH_CONDITION(LIST_CONDITION)};

static void branch_always(cpu_t *cpu, action_t *action, int32_t left) {
    branch_if(cpu, action, left, true);
}

static void compare_and_branch(cpu_t *cpu, action_t *action, int32_t left) {
    branch_if(cpu, action, left, (cpu->r[action->insn.n] != 0) == action->insn.kind);
}

static void call(cpu_t *cpu, action_t *action, int32_t left) {
    cpu->r[LR] = (action->position.address + 4) | 1;
    go_to_target(cpu, action, left - action->taken_cycles);
}

static void branch_to_register(cpu_t *cpu, action_t *action, int32_t left) {
    uint32_t target = cpu->r[action->insn.m];
    if (unlikely(!is_thumb_code(target))) {
        blocks_stop(cpu, action, left);
        return;
    }
    if (action->insn.op == INSN_BLX) cpu->r[LR] = (action->position.address + 2) | 1;
    go_to_address(cpu, action, left - action->taken_cycles, target - 1, cpu->m33);
}

static void do_nothing(cpu_t *cpu, action_t *action, int32_t left) { go_on(cpu, action, left); }

static void set_branch(action_t *action, action_fn *run, int32_t taken_cycles, int32_t cycles) {
    action->run = run;
    action->taken_cycles = action->cycles + taken_cycles;
    action->cycles += cycles;
}

bool action_for_branch(action_t *action, bool m33) {
    const insn_t *in = &action->insn;
    bool folds = action->position.pipeline & PIPE_CAN_FOLD;
    bool flags_ready = !(action->position.pipeline & PIPE_SETS_FLAGS);
    action->target = position_after_jump(action->position.address + 4 + in->imm, m33);
    action->backward = (in->op == INSN_B || in->op == INSN_B_COND) && (int32_t)in->imm < 0;
    switch (in->op) {
    case INSN_B: set_branch(action, branch_always, 2 - folds, 0); break;
    case INSN_B_COND:
        set_branch(action, branch_on[in->kind], 2 - (folds && flags_ready), !folds);
        break;
    case INSN_CBZ: set_branch(action, compare_and_branch, 2, 1); break;
    case INSN_BL: set_branch(action, call, m33 ? 2 : 3, 0); break;
    case INSN_BX: set_branch(action, branch_to_register, 2 - (folds && in->m == LR), 0); break;
    case INSN_BLX: set_branch(action, branch_to_register, 2, 0); break;
    case INSN_IT: set_branch(action, do_nothing, 0, in->slow); break;
    case INSN_NOP: set_branch(action, do_nothing, 0, !(folds && in->length == 2)); break;
    default: return false;
    }
    return true;
}

void action_for_skip(action_t *action, unsigned condition) {
    action->run = branch_on[condition ^ 1];
}

void action_for_end(action_t *action) { action->run = branch_always; }

// The branch of a delay loop, which has been given the counter in `n`, its decrement in `imm` and
// the cycles of a turn in `step`. It passes all the turns that are sure to end as this one does.
static void count_down(cpu_t *cpu, action_t *action, int32_t left) {
    const insn_t *in = &action->insn;
    if (!condition_holds(&cpu->flags, in->kind)) {
        go_on(cpu, action, left);
        return;
    }
    uint32_t counter = cpu->r[in->n];
    uint64_t cycle = cpu->blocks.last_start - (uint64_t)left, period = (uint64_t)in->step;
    uint64_t turns =
        sooner((counter - (in->kind == NE)) / in->imm, (cpu->stop - cycle - 1) / period);
    if (turns) {
        counter -= (uint32_t)(turns - 1) * in->imm;
        cpu->r[in->n] = add_with_carry(&cpu->flags, counter, ~in->imm, true);
        cycle += turns * period;
        left = (int32_t)sooner((uint64_t)left, cpu->stop - cycle - 1);
        cpu->blocks.last_start = cycle + (uint64_t)left;
    }
    branch_if(cpu, action, left, true);
}

static bool decrements(const insn_t *in) {
    return in->op == INSN_SUBS && in->sets_flags && in->d == in->n && in->m == ZERO && in->imm;
}

// A delay loop is a block's first instructions: any NOPs, a SUBS of a constant, and BNE or BCS.
void actions_find_delay_loop(action_t *actions, unsigned count) {
    int32_t period = 0;
    action_t *subs = actions;
    for (; subs + 1 < actions + count && subs->insn.op == INSN_NOP; subs++) period += subs->cycles;
    if (!decrements(&subs->insn)) return;
    action_t *branch = subs + 1;
    insn_t *in = &branch->insn;
    if (in->op != INSN_B_COND || (in->kind != NE && in->kind != CS) ||
        !same_position(branch->target, actions->position))
        return;
    branch->run = count_down;
    in->n = subs->insn.n;
    in->imm = subs->insn.imm;
    in->step = (int16_t)(period + subs->cycles + branch->taken_cycles);
}
