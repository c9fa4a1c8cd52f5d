// Thumb instructions, predecoded (Armv6-M and Armv8-M Architecture Reference Manuals, "The Thumb
// instruction set encoding"). A decoded instruction does not depend on its address.
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "common/bits.h"

// Two registers beyond the architecture's let one operation serve many encodings: a comparison is
// a subtraction into DISCARD, and an absent operand is ZERO.
enum { SP = 13, LR, PC, DISCARD, ZERO, REGISTERS };

// Below, "operand" is r[m] + imm, and "address" is r[n] + (r[m] << amount) + imm.
typedef enum __attribute__((packed)) {
    INSN_UNDEFINED,

    // r[d] = r[n] with the operand. These are the common cases of INSN_ALU.
    INSN_ADD,
    INSN_ADDS,
    INSN_SUB,
    INSN_SUBS,
    INSN_ADCS,
    INSN_SBCS,
    INSN_AND,
    INSN_ANDS,
    INSN_ORR,
    INSN_ORRS,
    INSN_EOR,
    INSN_EORS,
    INSN_BICS,
    INSN_ALU, // `kind` is an alu_t, and the operand is shifted first

    INSN_LSLS, // r[m] by `amount`
    INSN_LSRS,
    INSN_ASRS,
    INSN_SHIFT, // r[n] by r[m]
    INSN_MULS,
    INSN_MLA,
    INSN_UBFX, // r[n] from bit `amount`, under the mask in imm
    INSN_SBFX,
    INSN_BFI, // imm is the mask, in place
    INSN_MOVT,
    INSN_REVERSE, // `kind` is a reverse_t
    INSN_ADR,
    INSN_ADD_SP,

    // After the access, r[a] = r[n] + step.
    INSN_LDR,
    INSN_LDRH,
    INSN_LDRSH,
    INSN_LDRB,
    INSN_LDRSB,
    INSN_STR,
    INSN_STRH,
    INSN_STRB,
    INSN_LDR_PC,
    INSN_LDR_LITERAL,
    INSN_LOAD_LITERAL, // the rarer sizes: `kind` is one of the loads above
    INSN_LDM,          // imm lists the registers, which start at r[n] + step if that is negative
    INSN_STM,
    INSN_LDRD, // r[d] and r[m]
    INSN_STRD,

    INSN_B,
    INSN_B_COND, // `kind` is the condition
    INSN_BL,
    INSN_BX,
    INSN_BLX,
    INSN_JUMP, // to r[n] + r[m], whatever its bit 0
    INSN_CBZ,  // `kind` is 1 for CBNZ
    INSN_TABLE_BRANCH,
    INSN_IT,
    INSN_NOP,

    INSN_WRITES_SP, // `inner`, and then the checks that SP needs

    // Rarer instructions, which are decoded further as they run.
    INSN_HINT,
    INSN_CPS,
    INSN_MRS,
    INSN_MSR,
    INSN_BARRIER,
    INSN_SVC,
    INSN_BKPT,
    INSN_EXCLUSIVE,
    INSN_DSP,
    INSN_COPROCESSOR,
} op_t;

typedef enum {
    ALU_AND = 0,
    ALU_BIC = 1,
    ALU_ORR = 2,
    ALU_ORN = 3,
    ALU_EOR = 4,
    ALU_ADD = 8,
    ALU_ADC = 10,
    ALU_SBC = 11,
    ALU_SUB = 13,
    ALU_RSB = 14,
    ALU_MOV = 16, // these two have no such encoding
    ALU_MUL,
    ALU_KINDS,
} alu_t;

typedef enum __attribute__((packed)) {
    SHIFT_LSL,
    SHIFT_LSR,
    SHIFT_ASR,
    SHIFT_ROR,
    SHIFT_RRX
} shift_t;

typedef enum { REVERSE_WORD, REVERSE_HALVES, REVERSE_BITS, REVERSE_SIGNED_HALF } reverse_t;

// What one instruction leaves in the Cortex-M33's pipeline for the next (RP2350 datasheet 3.7.4.9).
// Bits 0 to 14 are the registers whose results come a cycle late.
enum {
    PIPE_LATE_REGISTERS = 0x7fff,
    PIPE_CAN_FOLD = 1 << 20,         // a branch or NOP can issue together with it
    PIPE_UNALIGNED_TARGET = 1 << 21, // it branched into the middle of a word
    PIPE_SETS_FLAGS = 1 << 22,
};

typedef struct {
    uint32_t bytes; // the four that it was decoded from
    uint32_t imm;
    uint32_t waits_for, leaves; // PIPE_ bits; one in common with its predecessor costs a cycle
    int16_t step;
    op_t op, inner;
    uint8_t length;
    uint8_t d, n, m, a;
    uint8_t kind;
    shift_t shift;
    uint8_t amount;
    bool sets_flags;
    bool quiet_in_it; // sets no flags inside an IT block
    bool slow;        // takes an extra cycle
} insn_t;

// `bytes` is the little-endian word at the instruction's address.
void decode(insn_t *in, uint32_t bytes, bool m33);
void decode_wide(insn_t *in, uint32_t word); // the M33's 32-bit encodings, for decode()

static inline bool is_wide(uint32_t first_halfword) { return (first_halfword & 0xffff) >= 0xe800; }

// A 32-bit instruction as the manuals draw it, with its first halfword on top.
static inline uint32_t insn_word(const insn_t *in) { return rotate_left(in->bytes, 16); }

static inline bool bit(uint32_t word, unsigned n) { return word >> n & 1; }
static inline int32_t sign_extend(uint32_t value, unsigned width) {
    return (int32_t)(value << (32 - width)) >> (32 - width);
}

// What an M33 instruction leaves in the pipeline, unless it branches or folds.
static inline uint32_t pipeline_after(const insn_t *in, uint32_t before) {
    return in->leaves & ~(before & PIPE_UNALIGNED_TARGET ? PIPE_CAN_FOLD : 0);
}

static inline unsigned it_advance(unsigned it) {
    return it & 7 ? (it & 0xe0) | (it << 1 & 0x1f) : 0;
}

// What ADR, or a load of a literal, at this address refers to.
static inline uint32_t literal_at(uint32_t address, const insn_t *in) {
    return ((address + 4) & ~3u) + in->imm;
}

static inline void insn_set(insn_t *in, op_t op, unsigned d, unsigned n, unsigned m, uint32_t imm) {
    in->op = op;
    in->d = (uint8_t)d;
    in->n = (uint8_t)n;
    in->m = (uint8_t)m;
    in->imm = imm;
}

// LDM or STM of the listed registers, upwards from r[n] or downwards to it.
static inline void insn_set_multiple(insn_t *in, op_t op, unsigned n, uint32_t list, bool downwards,
                                     bool write_back) {
    if (!list) return;
    insn_set(in, op, DISCARD, n, ZERO, list);
    in->step = (int16_t)(__builtin_popcount(list) * (downwards ? -4 : 4));
    if (write_back && !(op == INSN_LDM && bit(list, n))) in->a = (uint8_t)n;
}
