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

// Any data-processing instruction, with its flags left in `flags`.
ALWAYS_INLINE uint32_t alu(flags_t *flags, const insn_t *in, uint32_t a, uint32_t operand) {
    bool carry_in = flags->c;
    uint32_t b = shift_with_carry(operand, in->shift, in->amount, &flags->c);
    switch ((alu_t)in->kind) {
    case ALU_AND: return set_nz(flags, a & b);
    case ALU_BIC: return set_nz(flags, a & ~b);
    case ALU_ORR: return set_nz(flags, a | b);
    case ALU_ORN: return set_nz(flags, a | ~b);
    case ALU_EOR: return set_nz(flags, a ^ b);
    case ALU_ADD: return add_with_carry(flags, a, b, false);
    case ALU_ADC: return add_with_carry(flags, a, b, carry_in);
    case ALU_SBC: return add_with_carry(flags, a, ~b, carry_in);
    case ALU_SUB: return add_with_carry(flags, a, ~b, true);
    default: return add_with_carry(flags, ~a, b, true);
    }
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

ALWAYS_INLINE unsigned nzcv(const flags_t *flags) {
    return (flags->nz < 0) << 3 | ((uint32_t)flags->nz == 0) << 2 | flags->c << 1 | flags->v;
}

ALWAYS_INLINE bool condition_holds(const flags_t *flags, unsigned condition) {
    // Truth tables, with a bit for each value of NZCV.
    enum { N = 0xff00, Z = 0xf0f0, C = 0xcccc, V = 0xaaaa, ALL = 0xffff };
    enum { HI = C & ~Z, GE = ALL ^ N ^ V, GT = GE & ~Z };
    static const uint16_t holds[16] = {Z,  ALL ^ Z,  C,  ALL ^ C,  N,  ALL ^ N,  V,   ALL ^ V,
                                       HI, ALL ^ HI, GE, ALL ^ GE, GT, ALL ^ GT, ALL, ALL};
    return bit(holds[condition], nzcv(flags));
}
