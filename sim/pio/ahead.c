// Running a state machine ahead of the chip, and taking that back.
//
// Most instructions touch nothing that others can see at once: the state machine's own registers,
// and pins that it has claimed. These are run in one go, up to the next that needs a FIFO, a flag
// or an input, and their pin changes wait in a queue (claims.c). If anything disturbs the state
// machine meanwhile, it starts again from where it set out and stops at the present.
#include "sim/machine.h"
#include "sim/pio/operations.h"

enum { LONGEST_IDLE_LOOP = 1 << 24 }; // turns of `jmp` to itself that are taken in one go

// Runs the instruction, unless it needs a FIFO. `pin_data` gets what it writes to its pins.
ALWAYS_INLINE bool run_privately(sm_registers_t *r, const sm_config_t *config, const pio_op_t *op,
                                 uint32_t *pin_data) {
#define JUMP_CASE(kind)                                                                            \
    case kind: r->pc = jump_is_taken(r, config, kind) ? op->target : op->next_pc; return true
    switch (op->kind) {
        JUMP_CASE(OP_JMP);
        JUMP_CASE(OP_JMP_NOT_X);
        JUMP_CASE(OP_JMP_X_DECREMENT);
        JUMP_CASE(OP_JMP_NOT_Y);
        JUMP_CASE(OP_JMP_Y_DECREMENT);
        JUMP_CASE(OP_JMP_X_NOT_Y);
        JUMP_CASE(OP_JMP_NOT_OSRE);
    case OP_OUT_PINS:
        if (r->osr_count + op->bit_count >= config->refill_at) return false;
        *pin_data = shift_out(r, config, op);
        r->pc = op->next_pc;
        return true;
    case OP_OUT:
        if (r->osr_count + op->bit_count >= config->refill_at) return false;
        r->pc = op->next_pc;
        write_register(r, op, shift_out(r, config, op));
        return true;
    case OP_IN:
        if (r->isr_count + op->bit_count >= config->push_at) return false;
        shift_in(r, config, op, read_register(r, op->source));
        r->pc = op->next_pc;
        return true;
    case OP_MOV:
    case OP_SET:
    case OP_SET_PINS:
        *pin_data = op->kind == OP_MOV ? mov_operate(op, read_register(r, op->source)) : op->data;
        r->pc = op->next_pc;
        write_register(r, op, *pin_data);
        return true;
    case OP_PULL:
        if (!pull_is_skipped(r, config, op)) return false;
        r->pc = op->next_pc;
        return true;
    case OP_NOP: r->pc = op->next_pc; return true;
    default: return false;
    }
#undef JUMP_CASE
}

// After a jump to itself: takes up to `most` further turns that would jump too.
ALWAYS_INLINE uint64_t repeat_jump(sm_registers_t *r, const pio_op_t *op, uint64_t most) {
    if (op->kind == OP_JMP_X_DECREMENT) {
        most = sooner(most, r->x);
        r->x -= (uint32_t)most;
    } else if (op->kind == OP_JMP_Y_DECREMENT) {
        most = sooner(most, r->y);
        r->y -= (uint32_t)most;
    }
    return most;
}

static void run_ahead(sm_t *sm) {
    sm_registers_t r = sm->r;
    uint64_t tick = sm->tick_256ths, forbidden = ~(uint64_t)sm->claimed;
    uint32_t levels = sm->claimed_levels;
    pin_toggle_t *toggle = sm->toggles + sm->toggle_count;
    unsigned left = sm->reach;
    do {
        const pio_op_t *op = &sm->ops[r.pc];
        uint32_t data = 0;
        if ((op->needs & forbidden) || !run_privately(&r, &sm->config, op, &data)) break;
        uint32_t written =
            (uint32_t)op->side_set.value | (rotate_left(data, op->pin_base) & op->data_pins);
        uint32_t toggled = (levels ^ written) & (uint32_t)op->needs;
        levels ^= toggled;
        *toggle = (pin_toggle_t){tick >> 8, toggled, op->origin};
        toggle += toggled != 0;
        tick += op->duration_256ths;
        if (unlikely(op->jumps_to_itself) && r.pc == op->target)
            tick += repeat_jump(&r, op, LONGEST_IDLE_LOOP) * op->duration_256ths;
    } while (--left);
    if (!left) sm->reach = (uint8_t)sooner(sm->reach + 1u, MOST_AHEAD);
    sm->r = r;
    sm->tick_256ths = tick;
    sm->claimed_levels = levels;
    sm->toggle_count = (uint8_t)(toggle - sm->toggles);
}

void sm_run_ahead(chip_t *chip, sm_t *sm, unsigned delay) {
    sm->set_out = (sm_moment_t){sm->r, delay, sm->tick_256ths};
    sm->ahead = true;
    sm->tick_256ths += (uint64_t)delay * sm->config.divider_256ths;
    if (!(sm->ops[sm->r.pc].needs & ~(uint64_t)sm->claimed) && !sm->unusual) {
        if (sm->toggle_count >= TOGGLE_QUEUE - MOST_AHEAD - 1) pio_publish(chip);
        run_ahead(sm);
    }
}

static bool has_passed(const sm_t *sm, uint64_t cycle) {
    return !sm->ahead || (sm->tick_256ths - sm->config.divider_256ths) >> 8 < cycle;
}

sm_moment_t sm_moment_at(const sm_t *sm, uint64_t cycle) {
    if (has_passed(sm, cycle)) return (sm_moment_t){sm->r, sm->delay, sm->tick_256ths};
    sm_moment_t at = sm->set_out;
    uint64_t period = sm->config.divider_256ths, position = cycle << 8;
    at.tick_256ths += at.delay * period;
    while (at.tick_256ths < position) {
        const pio_op_t *op = &sm->ops[at.r.pc];
        uint32_t data;
        run_privately(&at.r, &sm->config, op, &data);
        at.delay = op->delay;
        at.tick_256ths += op->duration_256ths;
        if (op->jumps_to_itself && at.r.pc == op->target && at.tick_256ths < position) {
            uint64_t turns = (position - at.tick_256ths) / op->duration_256ths;
            at.tick_256ths += repeat_jump(&at.r, op, turns) * op->duration_256ths;
        }
    }
    if (at.delay) at.delay = (uint32_t)sooner(at.delay, (at.tick_256ths - position) / period);
    at.tick_256ths -= at.delay * period;
    return at;
}

void sm_come_back(sm_t *sm, uint64_t cycle) {
    if (!has_passed(sm, cycle)) {
        sm_moment_t at = sm_moment_at(sm, cycle);
        sm->r = at.r;
        sm->delay = (uint8_t)at.delay;
        sm->tick_256ths = at.tick_256ths;
        sm->reach -= sm->reach / 4; // so that one that is often disturbed wastes little
        while (sm->toggle_count > sm->toggles_published &&
               sm->toggles[sm->toggle_count - 1].cycle >= cycle)
            sm->claimed_levels ^= sm->toggles[--sm->toggle_count].pins;
    }
    sm->ahead = false;
}
