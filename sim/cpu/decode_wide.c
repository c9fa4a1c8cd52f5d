// The 32-bit Thumb encodings of Armv8-M Mainline. Those that would write to PC with an
// unpredictable result are undefined here.
#include "sim/cpu/decode.h"

static unsigned rn(uint32_t word) { return field(word, 19, 16); }
static unsigned rt(uint32_t word) { return field(word, 15, 12); }
static unsigned rd(uint32_t word) { return field(word, 11, 8); }
static unsigned rm(uint32_t word) { return field(word, 3, 0); }
static unsigned imm5(uint32_t word) { return field(word, 14, 12) << 2 | field(word, 7, 6); }
static unsigned imm12(uint32_t word) {
    return bit(word, 26) << 11 | field(word, 14, 12) << 8 | field(word, 7, 0);
}
static unsigned or_zero(unsigned reg) { return reg == PC ? ZERO : reg; }

static void decode_dsp(insn_t *in, uint32_t word) {
    insn_set(in, INSN_DSP, rd(word), rn(word), rm(word), 0);
}

// Fills in all but the operand.
static bool decode_alu(insn_t *in, uint32_t word) {
    enum {
        DEFINED = 1 << ALU_AND | 1 << ALU_BIC | 1 << ALU_ORR | 1 << ALU_ORN | 1 << ALU_EOR |
                  1 << ALU_ADD | 1 << ALU_ADC | 1 << ALU_SBC | 1 << ALU_SUB | 1 << ALU_RSB
    };
    in->kind = (uint8_t)field(word, 24, 21);
    in->sets_flags = bit(word, 20);
    if (!bit(DEFINED, in->kind)) return false;
    unsigned d = rd(word) == PC && in->sets_flags ? DISCARD : rd(word);
    insn_set(in, INSN_ALU, d, or_zero(rn(word)), ZERO, 0);
    return true;
}

// Picks a quicker operation for an INSN_ALU whose operand is not shifted.
static void specialise(insn_t *in) {
    static const op_t ops[16][2] = {
        [ALU_AND] = {INSN_AND, INSN_ANDS}, [ALU_BIC] = {INSN_ALU, INSN_BICS},
        [ALU_ORR] = {INSN_ORR, INSN_ORRS}, [ALU_ORN] = {INSN_ALU, INSN_ALU},
        [ALU_EOR] = {INSN_EOR, INSN_EORS}, [ALU_ADD] = {INSN_ADD, INSN_ADDS},
        [ALU_ADC] = {INSN_ALU, INSN_ADCS}, [ALU_SBC] = {INSN_ALU, INSN_SBCS},
        [ALU_SUB] = {INSN_SUB, INSN_SUBS}, [ALU_RSB] = {INSN_ALU, INSN_ALU}};
    if (in->amount == 0) in->op = ops[in->kind][in->sets_flags];
}

// The datasheet's "complex" operations give their result late, or take longer if they set flags.
static void mark_complex(insn_t *in) {
    if (in->kind == ALU_ORR && in->n == ZERO) return; // MOV, or a plain shift
    in->slow = in->sets_flags;
    if (!in->sets_flags) in->leaves = 1u << in->d;
}

static void decode_shifted_register(insn_t *in, uint32_t word) {
    enum { PACK_HALFWORD = 6 };
    if (field(word, 24, 21) == PACK_HALFWORD) decode_dsp(in, word);
    if (!decode_alu(in, word)) return;
    in->m = (uint8_t)rm(word);
    in->shift = (shift_t)field(word, 5, 4);
    in->amount = (uint8_t)imm5(word);
    if (in->amount == 0 && in->shift != SHIFT_LSL) {
        in->amount = in->shift == SHIFT_ROR ? 1 : 32;
        if (in->shift == SHIFT_ROR) in->shift = SHIFT_RRX;
    }
    if (in->shift != SHIFT_LSL || in->amount > 3) mark_complex(in);
    specialise(in);
}

static void decode_modified_immediate(insn_t *in, uint32_t word) {
    static const uint32_t patterns[4] = {1, 0x00010001, 0x01000100, 0x01010101};
    if (!decode_alu(in, word)) return;
    unsigned code = imm12(word), rotation = code >> 7;
    if (code < 0x400) {
        in->imm = field(code, 7, 0) * patterns[code >> 8];
    } else {
        in->imm = 0x80 | field(code, 6, 0);
        mark_complex(in);
        if (in->sets_flags) { // the rotation gives the carry
            in->shift = SHIFT_ROR;
            in->amount = (uint8_t)rotation;
        } else {
            in->imm <<= 32 - rotation;
        }
    }
    specialise(in);
}

static void decode_plain_immediate(insn_t *in, uint32_t word) {
    enum { ADDW = 0, MOVW = 4, SUBW = 10, MOVT = 12, SBFX = 20, BFI = 22, UBFX = 28 };
    enum { SSAT_LSL = 16, SSAT_ASR = 18, USAT_LSL = 24, USAT_ASR = 26 };
    unsigned opcode = field(word, 24, 20), d = rd(word), n = rn(word);
    unsigned lsb = imm5(word), last = field(word, 4, 0);
    uint32_t imm16 = n << 12 | imm12(word), mask = (2u << last) - 1;
    switch (opcode) {
    case ADDW:
    case SUBW:
        insn_set(in, n == PC ? INSN_ADR : INSN_ADD, d, n, ZERO,
                 opcode == SUBW ? -imm12(word) : imm12(word));
        break;
    case MOVW: insn_set(in, INSN_ADD, d, ZERO, ZERO, imm16); break;
    case MOVT: insn_set(in, INSN_MOVT, d, d, ZERO, imm16 << 16); break;
    case SBFX:
    case UBFX:
        in->amount = (uint8_t)lsb;
        if (lsb + last < 32) insn_set(in, opcode == SBFX ? INSN_SBFX : INSN_UBFX, d, n, ZERO, mask);
        break;
    case BFI:
        in->amount = (uint8_t)lsb;
        if (lsb <= last) insn_set(in, INSN_BFI, d, or_zero(n), d, mask >> lsb << lsb);
        break;
    case SSAT_LSL:
    case SSAT_ASR:
    case USAT_LSL:
    case USAT_ASR: insn_set(in, INSN_DSP, d, n, ZERO, 0); break;
    default: break;
    }
}

static void decode_control(insn_t *in, uint32_t word) {
    enum { MSR = 0x38, HINT = 0x3a, BARRIER = 0x3b, MRS = 0x3e };
    enum { CLREX = 2, DSB = 4, ISB = 6 };
    unsigned imm8 = field(word, 7, 0), option = field(word, 7, 4);
    switch (field(word, 26, 20)) {
    case MSR: insn_set(in, INSN_MSR, DISCARD, rn(word), ZERO, imm8); break;
    case MRS: insn_set(in, INSN_MRS, rd(word), ZERO, ZERO, imm8); break;
    case HINT: insn_set(in, imm8 ? INSN_HINT : INSN_NOP, DISCARD, ZERO, ZERO, imm8); break;
    case BARRIER:
        if (option == CLREX) in->op = INSN_EXCLUSIVE;
        if (option >= DSB && option <= ISB) in->op = INSN_BARRIER;
        in->slow = option == ISB;
        break;
    default: break;
    }
}

static void decode_branch(insn_t *in, uint32_t word) {
    uint32_t s = bit(word, 26), j1 = bit(word, 13), j2 = bit(word, 11);
    uint32_t low = field(word, 10, 0) << 1;
    if (bit(word, 12)) {
        uint32_t offset =
            s << 24 | (j1 == s) << 23 | (j2 == s) << 22 | field(word, 25, 16) << 12 | low;
        insn_set(in, bit(word, 14) ? INSN_BL : INSN_B, DISCARD, ZERO, ZERO,
                 sign_extend(offset, 25));
    } else if (bit(word, 14)) {
        return;
    } else if (field(word, 25, 23) == 7) {
        decode_control(in, word);
    } else {
        uint32_t offset = s << 20 | j2 << 19 | j1 << 18 | field(word, 21, 16) << 12 | low;
        in->kind = (uint8_t)field(word, 25, 22);
        insn_set(in, INSN_B_COND, DISCARD, ZERO, ZERO, sign_extend(offset, 21));
    }
}

static void decode_multiple(insn_t *in, uint32_t word) {
    uint32_t list = field(word, 15, 0);
    bool load = bit(word, 20), downwards = bit(word, 24);
    if (bit(word, 23) == downwards || rn(word) == PC || bit(list, SP)) return;
    insn_set_multiple(in, load ? INSN_LDM : INSN_STM, rn(word), list, downwards, bit(word, 21));
}

static void set_indexing(insn_t *in, int offset, bool before, bool write_back) {
    in->imm = before ? (uint32_t)offset : 0;
    in->step = (int16_t)offset;
    if (write_back) in->a = in->n;
    if (write_back && in->n == PC) in->op = INSN_UNDEFINED;
}

static void decode_dual_or_exclusive(insn_t *in, uint32_t word) {
    static const uint32_t secure_gateway = 0xe97fe97f; // does nothing in the Secure state
    bool before = bit(word, 24), up = bit(word, 23), write_back = bit(word, 21);
    bool load = bit(word, 20);
    if (word == secure_gateway) {
        in->op = INSN_NOP;
    } else if (before || write_back) {
        if (rd(word) == PC || rd(word) == SP) return;
        insn_set(in, load ? INSN_LDRD : INSN_STRD, rt(word), rn(word), rd(word), 0);
        set_indexing(in, (int)field(word, 7, 0) * (up ? 4 : -4), before, write_back);
    } else if (up && load && field(word, 7, 5) == 0) {
        insn_set(in, INSN_TABLE_BRANCH, DISCARD, rn(word), rm(word), 0);
        in->amount = bit(word, 4);
    } else {
        insn_set(in, INSN_EXCLUSIVE, DISCARD, rn(word), ZERO, 0);
    }
}

static void decode_single(insn_t *in, uint32_t word) {
    static const op_t stores[4] = {INSN_STRB, INSN_STRH, INSN_STR};
    static const op_t loads[2][4] = {{INSN_LDRB, INSN_LDRH, INSN_LDR}, {INSN_LDRSB, INSN_LDRSH}};
    bool load = bit(word, 20), is_signed = bit(word, 24), literal = rn(word) == PC;
    unsigned size = field(word, 22, 21);
    op_t op = load ? loads[is_signed][size] : stores[size];
    if (op == INSN_UNDEFINED || (!load && (is_signed || literal))) return;
    if (load && rt(word) == PC) op = op == INSN_LDR ? INSN_LDR_PC : INSN_NOP; // NOP: a preload hint

    insn_set(in, op, load && rt(word) == PC ? DISCARD : rt(word), rn(word), ZERO, 0);
    if (literal) {
        in->imm = bit(word, 23) ? field(word, 11, 0) : -field(word, 11, 0);
        in->kind = op;
        if (op != INSN_NOP) in->op = op == INSN_LDR ? INSN_LDR_LITERAL : INSN_LOAD_LITERAL;
    } else if (bit(word, 23)) {
        in->imm = field(word, 11, 0);
    } else if (field(word, 11, 6) == 0) {
        in->m = (uint8_t)rm(word);
        in->amount = (uint8_t)field(word, 5, 4);
    } else if (bit(word, 11) && (bit(word, 10) || bit(word, 8))) {
        int offset = (int)field(word, 7, 0);
        set_indexing(in, bit(word, 9) ? offset : -offset, bit(word, 10), bit(word, 8));
    } else {
        in->op = INSN_UNDEFINED;
    }
}

static void decode_register_operation(insn_t *in, uint32_t word) {
    enum { SXTH = 0, UXTH = 1, SXTB = 4, UXTB = 5, REVERSE = 9 };
    unsigned op1 = field(word, 23, 20), op2 = field(word, 7, 4);
    bool extends = op1 == SXTH || op1 == UXTH || op1 == SXTB || op1 == UXTB;
    if (rt(word) != 0xf) return;
    if (op1 < 8 && op2 == 0) {
        insn_set(in, INSN_SHIFT, rd(word), rn(word), rm(word), 0);
        in->shift = (shift_t)(op1 >> 1);
        in->sets_flags = bit(op1, 0);
    } else if (extends && op2 == 8 && rn(word) == PC) {
        insn_set(in, bit(op1, 0) ? INSN_UBFX : INSN_SBFX, rd(word), rm(word), ZERO,
                 bit(op1, 2) ? 0xff : 0xffff);
    } else if (op1 == REVERSE && op2 >> 2 == 2) {
        insn_set(in, INSN_REVERSE, rd(word), ZERO, rm(word), 0);
        in->kind = op2 & 3;
    } else {
        decode_dsp(in, word);
    }
}

static void decode_multiply(insn_t *in, uint32_t word) {
    decode_dsp(in, word);
    in->leaves = 1u << rd(word);
    if (bit(word, 23)) {
        in->leaves |= 1u << rt(word);
    } else if (field(word, 22, 20) == 0 && field(word, 7, 4) == 0) {
        in->op = INSN_MLA;
        in->a = (uint8_t)or_zero(rt(word));
    }
}

void decode_wide(insn_t *in, uint32_t word) {
    if (field(word, 28, 27) == 2) {
        if (bit(word, 15))
            decode_branch(in, word);
        else if (bit(word, 25))
            decode_plain_immediate(in, word);
        else
            decode_modified_immediate(in, word);
    } else if (bit(word, 26)) {
        if (field(word, 25, 24) != 3) in->op = INSN_COPROCESSOR;
    } else if (!bit(word, 28)) {
        if (bit(word, 25))
            decode_shifted_register(in, word);
        else if (bit(word, 22))
            decode_dual_or_exclusive(in, word);
        else
            decode_multiple(in, word);
    } else if (!bit(word, 25)) {
        decode_single(in, word);
    } else if (bit(word, 24)) {
        decode_multiply(in, word);
    } else {
        decode_register_operation(in, word);
    }
    if (in->d == PC) in->op = INSN_UNDEFINED;
}
