// The instruction loop, and the common instructions in full, one at a time. The step engine has no
// other way; the default one hands code that it meets often to blocks.h. Cycle counts are those of
// the RP2040 datasheet's table 81 and of the RP2350 datasheet's 3.7.4.9.
//
// Functions that take `m33` are inlined with a constant for it, which gives each core a loop of
// its own. Those that return an address return the next instruction's.
#include "sim/cpu/access.h"
#include "sim/cpu/alu.h"

static uint32_t execute_apart(cpu_t *cpu, const insn_t *in, op_t op, uint32_t before);

// ---- Branches. `before` is what the previous instruction left in the M33's pipeline.

ALWAYS_INLINE uint32_t jump(cpu_t *cpu, uint32_t target, unsigned cycles, bool m33) {
    cpu->cycle += cycles;
    if (m33) cpu->pipeline = target & 2 ? PIPE_UNALIGNED_TARGET : 0;
    return target;
}

static __attribute__((noinline)) uint32_t leave_thumb(cpu_t *cpu, uint32_t target) {
    if (target >= EXC_RETURN_BASE && cpu->context.exception) return exception_return(cpu, target);
    if (!(target & 1))
        cpu_fault(cpu, "jump to 0x%08x, %s", target,
                  target ? "whose Thumb bit is clear" : "a null pointer");
    return target & ~1u;
}

ALWAYS_INLINE uint32_t interwork(cpu_t *cpu, uint32_t target, unsigned cycles, bool m33) {
    uint32_t next = jump(cpu, target - 1, cycles, m33);
    return likely(is_thumb_code(target)) ? next : leave_thumb(cpu, target);
}

ALWAYS_INLINE bool folds(uint32_t before, bool m33) { return m33 && before & PIPE_CAN_FOLD; }

// A NOP, or a branch that is not taken.
ALWAYS_INLINE void fall_through(cpu_t *cpu, uint32_t before, bool m33) {
    if (folds(before, m33))
        cpu->pipeline = 0;
    else
        cpu->cycle++;
}

ALWAYS_INLINE uint32_t branch(cpu_t *cpu, const insn_t *in, unsigned cycles, bool m33) {
    uint32_t target = jump(cpu, cpu->r[PC] + in->imm, cycles, m33);
    if ((int32_t)in->imm < 0 && unlikely(--cpu->poll.countdown == 0)) poll_examine(cpu, target);
    return target;
}

ALWAYS_INLINE uint32_t branch_always(cpu_t *cpu, const insn_t *in, uint32_t before, bool m33) {
    uint32_t here = cpu_address(cpu), target = cpu->r[PC] + in->imm;
    unsigned cycles = 2 - folds(before, m33);
    if (here - target > EMPTY_LOOP_BYTES || !poll_park(cpu, target, here))
        return branch(cpu, in, cycles, m33);
    return jump(cpu, target, cycles, m33);
}

// ---- Loads and stores

// The M0+ spends a cycle on the address, except at its single-cycle I/O port.
ALWAYS_INLINE uint32_t begin_access(cpu_t *cpu, const insn_t *in, bool m33) {
    uint32_t base = cpu->r[in->n];
    uint32_t address = base + (m33 ? cpu->r[in->m] << in->amount : cpu->r[in->m]) + in->imm;
    if (m33)
        cpu->r[in->a] = base + in->step;
    else
        cpu->cycle += address >> 28 != SIO_BASE >> 28;
    return address;
}

ALWAYS_INLINE uint32_t load(cpu_t *cpu, const insn_t *in, unsigned size, bool m33) {
    return cpu_load(cpu, begin_access(cpu, in, m33), size);
}

ALWAYS_INLINE void store(cpu_t *cpu, const insn_t *in, unsigned size, bool m33) {
    uint32_t value = cpu->r[in->d];
    cpu_store(cpu, begin_access(cpu, in, m33), size, value);
}

ALWAYS_INLINE uint32_t literal_address(const cpu_t *cpu, const insn_t *in) {
    return literal_at(cpu_address(cpu), in);
}

static uint32_t load_literal(cpu_t *cpu, const insn_t *in, uint32_t next) {
    uint32_t address = literal_address(cpu, in);
    if (in->kind == INSN_LDR_PC) return interwork(cpu, cpu_load(cpu, address, 4), 3, true);
    unsigned size = in->kind == INSN_LDRB || in->kind == INSN_LDRSB ? 1 : 2;
    bool is_signed = in->kind == INSN_LDRSB || in->kind == INSN_LDRSH;
    uint32_t value = cpu_load(cpu, address, size);
    cpu->r[in->d] = is_signed ? (uint32_t)sign_extend(value, 8 * size) : value;
    return next;
}

ALWAYS_INLINE uint32_t begin_multiple(cpu_t *cpu, const insn_t *in, bool m33) {
    uint32_t address = cpu->r[in->n] + (in->step < 0 ? in->step : 0);
    if (unlikely(address % 4)) cpu_require_aligned(cpu, address, 4);
    cpu->cycle += !m33;
    return address;
}

ALWAYS_INLINE uint32_t load_multiple(cpu_t *cpu, const insn_t *in, uint32_t next, bool m33) {
    uint32_t address = begin_multiple(cpu, in, m33);
    cpu->r[in->a] = cpu->r[in->n] + in->step;
    for (uint32_t list = in->imm & ~(1u << PC); list; list &= list - 1, address += 4)
        cpu->r[__builtin_ctz(list)] = cpu_load(cpu, address, 4);
    return bit(in->imm, PC) ? interwork(cpu, cpu_load(cpu, address, 4), m33 ? 3 : 2, m33) : next;
}

ALWAYS_INLINE void store_multiple(cpu_t *cpu, const insn_t *in, bool m33) {
    uint32_t address = begin_multiple(cpu, in, m33);
    for (uint32_t list = in->imm; list; list &= list - 1, address += 4)
        cpu_store(cpu, address, 4, cpu->r[__builtin_ctz(list)]);
    cpu->r[in->a] = cpu->r[in->n] + in->step;
    if (m33 && unlikely(cpu->r[SP] < cpu->sp_limit) && in->a == SP) cpu_check_stack(cpu);
}

static void transfer_pair(cpu_t *cpu, const insn_t *in, bool loading) {
    uint32_t base = in->n == PC ? cpu->r[PC] & ~3u : cpu->r[in->n], address = base + in->imm;
    if (address % 4) cpu_require_aligned(cpu, address, 4);
    if (loading) {
        cpu->r[in->d] = cpu_load(cpu, address, 4);
        cpu->r[in->m] = cpu_load(cpu, address + 4, 4);
    } else {
        cpu_store(cpu, address, 4, cpu->r[in->d]);
        cpu_store(cpu, address + 4, 4, cpu->r[in->m]);
    }
    cpu->r[in->a] = base + in->step;
}

static uint32_t table_branch(cpu_t *cpu, const insn_t *in) {
    uint32_t address = cpu->r[in->n] + (cpu->r[in->m] << in->amount);
    return jump(cpu, cpu->r[PC] + 2 * cpu_load(cpu, address, 1u << in->amount), 3, true);
}

// ---- The instruction set

// Carries out the instruction whose address is in r[PC] and adds its cycles.
ALWAYS_INLINE uint32_t execute(cpu_t *cpu, const insn_t *in, op_t op, uint32_t next,
                               uint32_t before, bool m33) {
    uint32_t *r = cpu->r;
    flags_t *flags = &cpu->flags;
    if (op != INSN_UNDEFINED && op <= INSN_ADR) {
        r[in->d] = op == INSN_ADR ? literal_address(cpu, in) : compute(r, flags, in, op);
        cpu->cycle += 1 + in->slow;
        return next;
    }
    switch (op) {
    case INSN_LDR: r[in->d] = load(cpu, in, 4, m33); return next;
    case INSN_LDRH: r[in->d] = load(cpu, in, 2, m33); return next;
    case INSN_LDRB: r[in->d] = load(cpu, in, 1, m33); return next;
    case INSN_LDRSH: r[in->d] = sign_extend(load(cpu, in, 2, m33), 16); return next;
    case INSN_LDRSB: r[in->d] = sign_extend(load(cpu, in, 1, m33), 8); return next;
    case INSN_STR: store(cpu, in, 4, m33); return next;
    case INSN_STRH: store(cpu, in, 2, m33); return next;
    case INSN_STRB: store(cpu, in, 1, m33); return next;
    case INSN_LDR_PC: return interwork(cpu, load(cpu, in, 4, true), 3, true);
    case INSN_LDR_LITERAL:
        cpu->cycle += !m33;
        r[in->d] = cpu_load(cpu, literal_address(cpu, in), 4);
        return next;
    case INSN_LOAD_LITERAL: return load_literal(cpu, in, next);
    case INSN_LDM: return load_multiple(cpu, in, next, m33);
    case INSN_STM: store_multiple(cpu, in, m33); return next;
    case INSN_LDRD: transfer_pair(cpu, in, true); return next;
    case INSN_STRD: transfer_pair(cpu, in, false); return next;

    case INSN_B: return branch_always(cpu, in, before, m33);
    case INSN_B_COND:
        if (condition_holds(flags, in->kind))
            return branch(cpu, in, 2 - (folds(before, m33) && !(before & PIPE_SETS_FLAGS)), m33);
        fall_through(cpu, before, m33);
        return next;
    case INSN_BL: r[LR] = r[PC] | 1; return jump(cpu, r[PC] + in->imm, m33 ? 2 : 3, m33);
    case INSN_BX: return interwork(cpu, r[in->m], 2 - (folds(before, m33) && in->m == LR), m33);
    case INSN_BLX: {
        uint32_t target = r[in->m];
        r[LR] = next | 1;
        return interwork(cpu, target, 2, m33);
    }
    case INSN_JUMP: return jump(cpu, (r[in->n] + r[in->m]) & ~1u, 2, m33);
    case INSN_CBZ:
        if ((r[in->n] != 0) == in->kind) return jump(cpu, r[PC] + in->imm, 2, true);
        cpu->cycle++;
        return next;
    case INSN_TABLE_BRANCH: return table_branch(cpu, in);
    case INSN_IT:
        cpu->it = in->imm;
        cpu->cycle += in->slow;
        return next;
    case INSN_NOP: fall_through(cpu, in->length == 2 ? before : 0, m33); return next;

    case INSN_ADD_SP:
        r[SP] += in->imm;
        cpu->cycle++;
        if (m33 && unlikely(r[SP] < cpu->sp_limit)) cpu_check_stack(cpu);
        return next;
    case INSN_WRITES_SP:
        next = execute_apart(cpu, in, in->inner, before);
        r[SP] &= ~3u;
        cpu_check_stack(cpu);
        return next;
    case INSN_DSP:
        if (!dsp_execute(cpu, insn_word(in))) cpu_undefined(cpu, in);
        return next;
    default: system_execute(cpu, in); return cpu_address(cpu) + in->length;
    }
}

// One shared copy, for the cases that wrap an instruction.
static __attribute__((noinline)) uint32_t execute_apart(cpu_t *cpu, const insn_t *in, op_t op,
                                                        uint32_t before) {
    return execute(cpu, in, op, cpu_address(cpu) + in->length, before, cpu->m33);
}

static uint32_t execute_in_it_block(cpu_t *cpu, const insn_t *in, uint32_t before) {
    unsigned it = cpu->it;
    cpu->it = it_advance(it);
    if (!condition_holds(&cpu->flags, it >> 4) && in->op != INSN_BKPT) {
        cpu->cycle++;
        cpu->pipeline &= PIPE_CAN_FOLD;
        return cpu_address(cpu) + in->length;
    }
    if (!in->quiet_in_it) return execute_apart(cpu, in, in->op, before);
    int64_t nz = cpu->flags.nz;
    bool c = cpu->flags.c, v = cpu->flags.v;
    uint32_t next = execute_apart(cpu, in, in->op, before);
    cpu->flags = (flags_t){nz, c, v};
    cpu->pipeline &= ~PIPE_SETS_FLAGS;
    return next;
}

ALWAYS_INLINE uint32_t step(cpu_t *cpu, uint32_t pc, bool m33) {
    decoded_t *entry = cpu_decoded(cpu, pc);
    const insn_t *in = &entry->insn;
    cpu->r[PC] = pc + 4;
    if (unlikely(entry->thumb_address != pc + 1 || *entry->tag != entry->line_tag ||
                 read_bytes(entry->code, 4) != in->bytes) &&
        !cpu_fetch(cpu, entry))
        return pc;
    if (!m33) return execute(cpu, in, in->op, pc + 2, 0, false);

    uint32_t before = cpu->pipeline;
    cpu->cycle += (in->waits_for & before) != 0;
    cpu->pipeline = pipeline_after(in, before);
    if (unlikely(cpu->it)) return execute_in_it_block(cpu, in, before);
    return execute(cpu, in, in->op, pc + in->length, before, true);
}

// One instruction, and more while they start before `stop` and are not for blocks.
ALWAYS_INLINE void step_as(cpu_t *cpu, const uint64_t *stop, bool m33) {
    uint32_t pc = cpu_address(cpu);
    do pc = step(cpu, pc, m33);
    while (cpu->cycle < *stop && !cpu_visit(cpu, pc));
    if (likely(!cpu->faulted)) cpu->r[PC] = pc + 4;
}

static __attribute__((noinline)) void step_while_cold(cpu_t *cpu, const uint64_t *stop) {
    if (cpu->m33)
        step_as(cpu, stop, true);
    else
        step_as(cpu, stop, false);
}

void cpu_step(cpu_t *cpu) {
    static const uint64_t at_once = 0;
    step_while_cold(cpu, &at_once);
}

void cpu_execute(cpu_t *cpu) {
    bool with_blocks = cpu->cycle < cpu->stop && !cpu->chip->config.step_engine;
    do {
        if (with_blocks && blocks_run(cpu)) continue;
        cpu_step(cpu);
        // A block can usually go on after the one instruction that it gave up at.
        if (with_blocks && cpu->cycle < cpu->stop && !blocks_run(cpu))
            step_while_cold(cpu, &cpu->stop);
    } while (cpu->cycle < cpu->stop);
}
