// The shifter, the adder and the condition flags.
#pragma once

#include "sim/cpu/core.h"

ALWAYS_INLINE uint32_t set_nz(flags_t *flags, uint32_t result) {
    flags->nz = (int32_t)result;
    return result;
}

ALWAYS_INLINE uint32_t add_with_carry(flags_t *flags, uint32_t a, uint32_t b, bool carry) {
    uint64_t sum = (uint64_t)a + b + carry;
    uint32_t result = (uint32_t)sum;
    flags->c = sum >> 32;
    flags->v = ((a ^ result) & (b ^ result)) >> 31;
    return set_nz(flags, result);
}

ALWAYS_INLINE uint32_t rotate_right(uint32_t value, unsigned amount) {
    return rotate_left(value, -amount);
}

// `amount` is 0 to 255, and 0 leaves the carry alone.
ALWAYS_INLINE uint32_t shift_with_carry(uint32_t value, shift_t shift, unsigned amount,
                                        bool *carry) {
    if (amount == 0) return value;
    unsigned far = amount < 40 ? amount : 40; // any shift beyond 32 is like any other
    uint64_t wide;
    switch (shift) {
    case SHIFT_LSL:
        wide = (uint64_t)value << far;
        *carry = wide >> 32 & 1;
        return (uint32_t)wide;
    case SHIFT_LSR: wide = (uint64_t)value >> (far - 1); break;
    case SHIFT_ASR: wide = (uint64_t)((int64_t)(int32_t)value >> (far - 1)); break;
    case SHIFT_RRX: wide = (uint64_t)*carry << 32 | value; break;
    default:
        value = rotate_right(value, amount);
        *carry = value >> 31;
        return value;
    }
    *carry = wide & 1;
    return (uint32_t)(wide >> 1);
}

ALWAYS_INLINE uint32_t shift_by_constant(uint32_t value, shift_t shift, unsigned amount,
                                         bool *carry) {
    if (amount == 0 || amount > 32) __builtin_unreachable();
    return shift_with_carry(value, shift, amount, carry);
}

// These two say what add_with_carry() does, in a way that lets a compiler use the host's flags.
ALWAYS_INLINE uint32_t add(flags_t *flags, uint32_t a, uint32_t b) {
    int32_t result;
    flags->v = __builtin_add_overflow((int32_t)a, (int32_t)b, &result);
    flags->c = (uint32_t)result < a;
    return set_nz(flags, (uint32_t)result);
}

ALWAYS_INLINE uint32_t subtract(flags_t *flags, uint32_t a, uint32_t b) {
    int32_t result;
    flags->c = a >= b;
    flags->v = __builtin_sub_overflow((int32_t)a, (int32_t)b, &result);
    return set_nz(flags, (uint32_t)result);
}

// The operation proper, after the shifter has given `b` and its carry.
ALWAYS_INLINE uint32_t combine(flags_t *flags, alu_t kind, uint32_t a, uint32_t b, bool carry_in) {
    switch (kind) {
    case ALU_MOV: return set_nz(flags, b);
    case ALU_MUL: return set_nz(flags, a * b);
    case ALU_AND: return set_nz(flags, a & b);
    case ALU_BIC: return set_nz(flags, a & ~b);
    case ALU_ORR: return set_nz(flags, a | b);
    case ALU_ORN: return set_nz(flags, a | ~b);
    case ALU_EOR: return set_nz(flags, a ^ b);
    case ALU_ADD: return add(flags, a, b);
    case ALU_ADC: return add_with_carry(flags, a, b, carry_in);
    case ALU_SBC: return add_with_carry(flags, a, ~b, carry_in);
    case ALU_SUB: return subtract(flags, a, b);
    default: return subtract(flags, b, a);
    }
}

ALWAYS_INLINE uint32_t general_alu(flags_t *flags, const insn_t *in, uint32_t a, uint32_t operand) {
    flags_t after = *flags;
    uint32_t b = shift_with_carry(operand, in->shift, in->amount, &after.c);
    uint32_t result = combine(&after, (alu_t)in->kind, a, b, flags->c);
    if (in->sets_flags) *flags = after;
    return result;
}

ALWAYS_INLINE uint32_t shift_by_register(const uint32_t *r, flags_t *flags, const insn_t *in,
                                         shift_t shift) {
    bool carry = flags->c;
    uint32_t result = shift_with_carry(r[in->n], shift, r[in->m] & 0xff, &carry);
    if (!in->sets_flags) return result;
    flags->c = carry;
    return set_nz(flags, result);
}

ALWAYS_INLINE uint32_t signed_field(uint32_t value, uint32_t mask) {
    uint32_t sign = mask ^ mask >> 1;
    return ((value & mask) ^ sign) - sign;
}

static inline uint32_t reverse(uint32_t value, reverse_t kind) {
    uint32_t swapped = __builtin_bswap32(value);
    switch (kind) {
    case REVERSE_WORD: return swapped;
    case REVERSE_HALVES: return rotate_right(swapped, 16);
    case REVERSE_SIGNED_HALF: return (uint32_t)((int32_t)swapped >> 16);
    default: return reverse_bits(value);
    }
}

// The result of an operation before INSN_ADR.
ALWAYS_INLINE uint32_t compute(const uint32_t *r, flags_t *flags, const insn_t *in, op_t op) {
    uint32_t n = r[in->n], m = r[in->m], operand = m + in->imm;
    switch (op) {
    case INSN_ADD: return n + operand;
    case INSN_SUB: return n - operand;
    case INSN_AND: return n & operand;
    case INSN_ORR: return n | operand;
    case INSN_EOR: return n ^ operand;
    case INSN_ADDS: return add(flags, n, operand);
    case INSN_SUBS: return subtract(flags, n, operand);
    case INSN_ADCS: return add_with_carry(flags, n, operand, flags->c);
    case INSN_SBCS: return add_with_carry(flags, n, ~operand, flags->c);
    case INSN_ANDS: return set_nz(flags, n & operand);
    case INSN_ORRS: return set_nz(flags, n | operand);
    case INSN_EORS: return set_nz(flags, n ^ operand);
    case INSN_BICS: return set_nz(flags, n & ~operand);
    case INSN_ALU: return general_alu(flags, in, n, operand);
    case INSN_LSLS: return set_nz(flags, shift_by_constant(m, SHIFT_LSL, in->amount, &flags->c));
    case INSN_LSRS: return set_nz(flags, shift_by_constant(m, SHIFT_LSR, in->amount, &flags->c));
    case INSN_ASRS: return set_nz(flags, shift_by_constant(m, SHIFT_ASR, in->amount, &flags->c));
    case INSN_SHIFT: return shift_by_register(r, flags, in, in->shift);
    case INSN_MULS: return set_nz(flags, n * m);
    case INSN_MLA: return n * m + r[in->a];
    case INSN_UBFX: return n >> in->amount & in->imm;
    case INSN_SBFX: return signed_field(n >> in->amount, in->imm);
    case INSN_BFI: return (m & ~in->imm) | (n << in->amount & in->imm);
    case INSN_MOVT: return (n & 0xffff) | in->imm;
    default: return reverse(m, in->kind);
    }
}

ALWAYS_INLINE unsigned nzcv(const flags_t *flags) {
    return (flags->nz < 0) << 3 | ((uint32_t)flags->nz == 0) << 2 | flags->c << 1 | flags->v;
}

// An odd condition is the opposite of the one before it, except for the last.
ALWAYS_INLINE bool condition_holds(const flags_t *flags, unsigned condition) {
    enum { EQ, CS, MI, VS, HI, GE, GT };
    bool n = flags->nz < 0, z = (uint32_t)flags->nz == 0, opposite = condition & 1;
    switch (condition >> 1) {
    case EQ: return z != opposite;
    case CS: return flags->c != opposite;
    case MI: return n != opposite;
    case VS: return flags->v != opposite;
    case HI: return (flags->c && !z) != opposite;
    case GE: return (n == flags->v) != opposite;
    case GT: return (n == flags->v && !z) != opposite;
    default: return true;
    }
}
