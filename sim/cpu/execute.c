// The instruction loop, and the instructions that programs spend their time in. Cycle counts are
// those of the RP2040 datasheet's table 81 and of the RP2350 datasheet's 3.7.4.9.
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
    return likely(target & 1 && target < EXC_RETURN_BASE) ? next : leave_thumb(cpu, target);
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
    enum { EMPTY_LOOP_BYTES = 32 };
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
    return (cpu->r[PC] & ~3u) + in->imm;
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

// ---- Data processing

ALWAYS_INLINE uint32_t operand(const cpu_t *cpu, const insn_t *in) {
    return cpu->r[in->m] + in->imm;
}

ALWAYS_INLINE uint32_t shift_by_constant(cpu_t *cpu, const insn_t *in, shift_t shift) {
    if (in->amount == 0 || in->amount > 32) __builtin_unreachable();
    return set_nz(&cpu->flags, shift_with_carry(cpu->r[in->m], shift, in->amount, &cpu->flags.c));
}

ALWAYS_INLINE uint32_t shift_by_register(cpu_t *cpu, const insn_t *in) {
    bool carry = cpu->flags.c;
    uint32_t result = shift_with_carry(cpu->r[in->n], in->shift, cpu->r[in->m] & 0xff, &carry);
    if (!in->sets_flags) return result;
    cpu->flags.c = carry;
    return set_nz(&cpu->flags, result);
}

ALWAYS_INLINE uint32_t general_alu(cpu_t *cpu, const insn_t *in) {
    flags_t unused = {.c = cpu->flags.c};
    cpu->cycle += in->slow;
    if (in->sets_flags) return alu(&cpu->flags, in, cpu->r[in->n], operand(cpu, in));
    return alu(&unused, in, cpu->r[in->n], operand(cpu, in));
}

ALWAYS_INLINE uint32_t signed_field(uint32_t value, uint32_t mask) {
    uint32_t sign = mask ^ mask >> 1;
    return ((value & mask) ^ sign) - sign;
}

// ---- The instruction set

// Carries out the instruction whose address is in r[PC] and adds its cycles.
ALWAYS_INLINE uint32_t execute(cpu_t *cpu, const insn_t *in, op_t op, uint32_t next,
                               uint32_t before, bool m33) {
    uint32_t *r = cpu->r;
    flags_t *flags = &cpu->flags;
    uint32_t result;
    switch (op) {
    // These take a cycle and give r[d] a result.
    case INSN_ADD: result = r[in->n] + operand(cpu, in); break;
    case INSN_SUB: result = r[in->n] - operand(cpu, in); break;
    case INSN_AND: result = r[in->n] & operand(cpu, in); break;
    case INSN_ORR: result = r[in->n] | operand(cpu, in); break;
    case INSN_EOR: result = r[in->n] ^ operand(cpu, in); break;
    case INSN_ADDS: result = add_with_carry(flags, r[in->n], operand(cpu, in), false); break;
    case INSN_SUBS: result = add_with_carry(flags, r[in->n], ~operand(cpu, in), true); break;
    case INSN_ADCS: result = add_with_carry(flags, r[in->n], operand(cpu, in), flags->c); break;
    case INSN_SBCS: result = add_with_carry(flags, r[in->n], ~operand(cpu, in), flags->c); break;
    case INSN_ANDS: result = set_nz(flags, r[in->n] & operand(cpu, in)); break;
    case INSN_ORRS: result = set_nz(flags, r[in->n] | operand(cpu, in)); break;
    case INSN_EORS: result = set_nz(flags, r[in->n] ^ operand(cpu, in)); break;
    case INSN_BICS: result = set_nz(flags, r[in->n] & ~operand(cpu, in)); break;
    case INSN_ALU: result = general_alu(cpu, in); break;
    case INSN_LSLS: result = shift_by_constant(cpu, in, SHIFT_LSL); break;
    case INSN_LSRS: result = shift_by_constant(cpu, in, SHIFT_LSR); break;
    case INSN_ASRS: result = shift_by_constant(cpu, in, SHIFT_ASR); break;
    case INSN_SHIFT: result = shift_by_register(cpu, in); break;
    case INSN_MULS: result = set_nz(flags, r[in->n] * r[in->m]); break;
    case INSN_MLA: result = r[in->n] * r[in->m] + r[in->a]; break;
    case INSN_UBFX: result = r[in->n] >> in->amount & in->imm; break;
    case INSN_SBFX: result = signed_field(r[in->n] >> in->amount, in->imm); break;
    case INSN_BFI: result = (r[in->m] & ~in->imm) | (r[in->n] << in->amount & in->imm); break;
    case INSN_MOVT: result = (r[in->n] & 0xffff) | in->imm; break;
    case INSN_REVERSE: result = reverse(r[in->m], in->kind); break;
    case INSN_ADR: result = literal_address(cpu, in); break;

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
    case INSN_BLX:
        result = r[in->m];
        r[LR] = next | 1;
        return interwork(cpu, result, 2, m33);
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
    r[in->d] = result;
    cpu->cycle++;
    return next;
}

// One shared copy, for the cases that wrap an instruction.
static __attribute__((noinline)) uint32_t execute_apart(cpu_t *cpu, const insn_t *in, op_t op,
                                                        uint32_t before) {
    return execute(cpu, in, op, cpu_address(cpu) + in->length, before, cpu->m33);
}

static uint32_t execute_in_it_block(cpu_t *cpu, const insn_t *in, uint32_t before) {
    unsigned it = cpu->it;
    cpu->it = it & 7 ? (it & 0xe0) | (it << 1 & 0x1f) : 0;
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
    decoded_t *entry = &cpu->decoded[pc / 2 % DECODED_ENTRIES];
    const insn_t *in = &entry->insn;
    cpu->r[PC] = pc + 4;
    if (unlikely(entry->thumb_address != pc + 1 || *entry->tag != entry->line_tag ||
                 read_bytes(entry->code, 4) != in->bytes) &&
        !cpu_fetch(cpu, entry))
        return pc;
    if (!m33) return execute(cpu, in, in->op, pc + 2, 0, false);

    uint32_t before = cpu->pipeline;
    cpu->cycle += (in->waits_for & before) != 0;
    cpu->pipeline = in->leaves & ~(before & PIPE_UNALIGNED_TARGET ? PIPE_CAN_FOLD : 0);
    if (unlikely(cpu->it)) return execute_in_it_block(cpu, in, before);
    return execute(cpu, in, in->op, pc + in->length, before, true);
}

ALWAYS_INLINE void run(cpu_t *cpu, bool m33) {
    uint32_t pc = cpu_address(cpu);
    do pc = step(cpu, pc, m33);
    while (cpu->cycle < cpu->stop);
    if (!cpu->faulted) cpu->r[PC] = pc + 4;
}

void cpu_execute(cpu_t *cpu) {
    if (cpu->m33)
        run(cpu, true);
    else
        run(cpu, false);
}
