// The 16-bit Thumb encodings, the few 32-bit ones of Armv6-M, and what the Cortex-M33's timing
// needs to know about any instruction.
#include "sim/cpu/decode.h"

static void set_flagged(insn_t *in, op_t op, unsigned d, unsigned n, unsigned m, uint32_t imm) {
    insn_set(in, op, d, n, m, imm);
    in->sets_flags = true;
    in->quiet_in_it = d != DISCARD;
}

static void decode_shift_add_move(insn_t *in, uint32_t half) {
    unsigned d = field(half, 2, 0), n = field(half, 5, 3), m = field(half, 8, 6);
    unsigned dn = field(half, 10, 8), imm8 = field(half, 7, 0), imm5 = field(half, 10, 6);
    op_t add_or_sub = bit(half, 9) ? INSN_SUBS : INSN_ADDS;
    in->amount = (uint8_t)(imm5 ? imm5 : 32);
    switch (field(half, 13, 11)) {
    case 0: set_flagged(in, imm5 ? INSN_LSLS : INSN_ORRS, d, ZERO, n, 0); break;
    case 1: set_flagged(in, INSN_LSRS, d, ZERO, n, 0); break;
    case 2: set_flagged(in, INSN_ASRS, d, ZERO, n, 0); break;
    case 3:
        set_flagged(in, add_or_sub, d, n, bit(half, 10) ? ZERO : m, bit(half, 10) ? m : 0);
        break;
    case 4: set_flagged(in, INSN_ORRS, dn, ZERO, ZERO, imm8); break;
    case 5: set_flagged(in, INSN_SUBS, DISCARD, dn, ZERO, imm8); break;
    case 6: set_flagged(in, INSN_ADDS, dn, dn, ZERO, imm8); break;
    default: set_flagged(in, INSN_SUBS, dn, dn, ZERO, imm8); break;
    }
}

static void decode_data_processing(insn_t *in, uint32_t half) {
    enum { AND, EOR, LSL, LSR, ASR, ADC, SBC, ROR, TST, NEG, CMP, CMN, ORR, MUL, BIC, MVN };
    static const op_t ops[16] = {
        [AND] = INSN_ANDS,  [EOR] = INSN_EORS, [LSL] = INSN_SHIFT, [LSR] = INSN_SHIFT,
        [ASR] = INSN_SHIFT, [ADC] = INSN_ADCS, [SBC] = INSN_SBCS,  [ROR] = INSN_SHIFT,
        [TST] = INSN_ANDS,  [NEG] = INSN_SUBS, [CMP] = INSN_SUBS,  [CMN] = INSN_ADDS,
        [ORR] = INSN_ORRS,  [MUL] = INSN_MULS, [BIC] = INSN_BICS,  [MVN] = INSN_EORS};
    static const shift_t shifts[16] = {[LSR] = SHIFT_LSR, [ASR] = SHIFT_ASR, [ROR] = SHIFT_ROR};
    unsigned opcode = field(half, 9, 6), dn = field(half, 2, 0), m = field(half, 5, 3);
    bool compares = opcode == TST || opcode == CMP || opcode == CMN;
    in->shift = shifts[opcode];
    if (opcode == MVN)
        set_flagged(in, INSN_EORS, dn, m, ZERO, UINT32_MAX);
    else
        set_flagged(in, ops[opcode], compares ? DISCARD : dn, opcode == NEG ? ZERO : dn, m, 0);
}

static void decode_high_registers(insn_t *in, uint32_t half) {
    unsigned dn = field(half, 2, 0) | bit(half, 7) << 3, m = field(half, 6, 3);
    op_t add = dn == PC ? INSN_JUMP : INSN_ADD;
    switch (field(half, 9, 8)) {
    case 0: insn_set(in, add, dn, dn, m, 0); break;
    case 1: set_flagged(in, INSN_SUBS, DISCARD, dn, m, 0); break;
    case 2: insn_set(in, add, dn, ZERO, m, 0); break;
    default: // BXNS and BLXNS stay undefined: the Non-secure state has no model
        if (field(half, 2, 0) == 0)
            insn_set(in, bit(half, 7) ? INSN_BLX : INSN_BX, DISCARD, ZERO, m, 0);
    }
}

static void decode_extend(insn_t *in, uint32_t half) {
    insn_set(in, bit(half, 7) ? INSN_UBFX : INSN_SBFX, field(half, 2, 0), field(half, 5, 3), ZERO,
             bit(half, 6) ? 0xff : 0xffff);
}

static void decode_it_or_hint(insn_t *in, uint32_t half, bool m33) {
    if (field(half, 3, 0) == 0)
        insn_set(in, field(half, 7, 4) ? INSN_HINT : INSN_NOP, DISCARD, ZERO, ZERO,
                 field(half, 7, 4));
    else if (m33)
        insn_set(in, INSN_IT, DISCARD, ZERO, ZERO, field(half, 7, 0));
}

static void decode_miscellaneous(insn_t *in, uint32_t half, bool m33) {
    unsigned low = field(half, 2, 0), imm8 = field(half, 7, 0), words = field(half, 6, 0);
    switch (field(half, 11, 8)) {
    case 0x0: insn_set(in, INSN_ADD_SP, SP, SP, ZERO, bit(half, 7) ? -4 * words : 4 * words); break;
    case 0x1:
    case 0x3:
    case 0x9:
    case 0xb:
        if (m33)
            insn_set(in, INSN_CBZ, DISCARD, low, ZERO, bit(half, 9) << 6 | field(half, 7, 3) << 1);
        in->kind = bit(half, 11);
        break;
    case 0x2: decode_extend(in, half); break;
    case 0x4:
    case 0x5: insn_set_multiple(in, INSN_STM, SP, imm8 | bit(half, 8) << LR, true, true); break;
    case 0x6:
        if (field(half, 7, 5) == 3) insn_set(in, INSN_CPS, DISCARD, ZERO, ZERO, field(half, 4, 0));
        break;
    case 0xa:
        in->kind = (uint8_t)field(half, 7, 6);
        if (in->kind != REVERSE_BITS) insn_set(in, INSN_REVERSE, low, ZERO, field(half, 5, 3), 0);
        break;
    case 0xc:
    case 0xd: insn_set_multiple(in, INSN_LDM, SP, imm8 | bit(half, 8) << PC, false, true); break;
    case 0xe: insn_set(in, INSN_BKPT, DISCARD, ZERO, ZERO, imm8); break;
    case 0xf: decode_it_or_hint(in, half, m33); break;
    default: break;
    }
}

static void decode_conditional_branch(insn_t *in, uint32_t half) {
    enum { UDF = 14, SVC = 15 };
    in->kind = (uint8_t)field(half, 11, 8);
    if (in->kind == SVC) in->op = INSN_SVC;
    if (in->kind < UDF) insn_set(in, INSN_B_COND, DISCARD, ZERO, ZERO, sign_extend(half << 1, 9));
}

static void decode_narrow(insn_t *in, uint32_t half, bool m33) {
    static const op_t register_offset[8] = {INSN_STR, INSN_STRH, INSN_STRB, INSN_LDRSB,
                                            INSN_LDR, INSN_LDRH, INSN_LDRB, INSN_LDRSH};
    unsigned t = field(half, 2, 0), n = field(half, 5, 3), imm5 = field(half, 10, 6);
    unsigned upper = field(half, 10, 8), imm8 = field(half, 7, 0);
    bool load = bit(half, 11);
    switch (field(half, 15, 12)) {
    case 0x4:
        if (load)
            insn_set(in, INSN_LDR_LITERAL, upper, ZERO, ZERO, imm8 * 4);
        else if (bit(half, 10))
            decode_high_registers(in, half);
        else
            decode_data_processing(in, half);
        break;
    case 0x5: insn_set(in, register_offset[field(half, 11, 9)], t, n, field(half, 8, 6), 0); break;
    case 0x6: insn_set(in, load ? INSN_LDR : INSN_STR, t, n, ZERO, imm5 * 4); break;
    case 0x7: insn_set(in, load ? INSN_LDRB : INSN_STRB, t, n, ZERO, imm5); break;
    case 0x8: insn_set(in, load ? INSN_LDRH : INSN_STRH, t, n, ZERO, imm5 * 2); break;
    case 0x9: insn_set(in, load ? INSN_LDR : INSN_STR, upper, SP, ZERO, imm8 * 4); break;
    case 0xa:
        insn_set(in, load ? INSN_ADD : INSN_ADR, upper, load ? SP : ZERO, ZERO, imm8 * 4);
        break;
    case 0xb: decode_miscellaneous(in, half, m33); break;
    case 0xc: insn_set_multiple(in, load ? INSN_LDM : INSN_STM, upper, imm8, false, true); break;
    case 0xd: decode_conditional_branch(in, half); break;
    case 0xe: insn_set(in, INSN_B, DISCARD, ZERO, ZERO, sign_extend(half << 1, 12)); break;
    default: decode_shift_add_move(in, half); break;
    }
}

static bool in_armv6m(const insn_t *in) {
    return in->op == INSN_BL || in->op == INSN_MRS || in->op == INSN_MSR || in->op == INSN_BARRIER;
}

static bool is_store(op_t op) {
    return op == INSN_STR || op == INSN_STRH || op == INSN_STRB || op == INSN_STRD;
}

static uint32_t late_results(const insn_t *in) {
    switch (in->op) {
    case INSN_MULS:
    case INSN_MLA:
    case INSN_LDR:
    case INSN_LDRH:
    case INSN_LDRSH:
    case INSN_LDRB:
    case INSN_LDRSB:
    case INSN_LDR_LITERAL:
    case INSN_LOAD_LITERAL: return 1u << in->d;
    case INSN_LDRD: return 1u << in->m;
    case INSN_LDM: return 1u << (31 - __builtin_clz(in->imm));
    default: return 0;
    }
}

// Adds to what decode_wide() has noted. Stored data and accumulators are not waited for.
static void describe_timing(insn_t *in) {
    bool pair = in->op == INSN_LDRD || in->op == INSN_STRD;
    in->waits_for = (1u << in->n | (pair ? 0 : 1u << in->m)) & PIPE_LATE_REGISTERS;
    in->leaves = (in->leaves | late_results(in)) & PIPE_LATE_REGISTERS;
    if (in->length == 4) in->waits_for |= PIPE_UNALIGNED_TARGET;
    if (in->length == 2) in->leaves |= PIPE_CAN_FOLD;
    if (in->sets_flags) in->leaves |= PIPE_SETS_FLAGS;
    if (in->op == INSN_IT) in->slow = is_wide(in->bytes >> 16);
}

static bool needs_sp_checks(const insn_t *in) {
    if (in->op == INSN_UNDEFINED || in->op == INSN_ADD_SP) return false;
    if (in->op == INSN_LDM || in->op == INSN_STM || in->op == INSN_MLA) return in->d == SP;
    return (in->d == SP && !is_store(in->op)) || in->a == SP;
}

void decode(insn_t *in, uint32_t bytes, bool m33) {
    *in = (insn_t){.bytes = bytes, .d = DISCARD, .n = ZERO, .m = ZERO, .a = DISCARD};
    in->length = is_wide(bytes) ? 4 : 2;
    if (in->length == 2) {
        decode_narrow(in, bytes & 0xffff, m33);
    } else {
        decode_wide(in, insn_word(in));
        if (!m33 && !in_armv6m(in)) in->op = INSN_UNDEFINED;
    }
    if (m33) describe_timing(in);
    if (needs_sp_checks(in)) {
        in->inner = in->op;
        in->op = INSN_WRITES_SP;
    }
}
