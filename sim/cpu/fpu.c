// The Cortex-M33's single-precision FPU (FPv5) and its lazy stacking. An instruction holds the core
// for as long as RP2350 datasheet 3.7.4.9.10 says that it occupies the FPU: neither the overlap
// with integer instructions nor the delay of a floating-point result is modelled.
#include "sim/cpu/access.h"
#include "sim/cpu/alu.h"
#include "sim/cpu/float32.h"

enum { FP_REGISTERS = 32, CALLER_SAVED = 16, ACCUMULATE_CYCLES = 3, DIVIDE_CYCLES = 14 };
#define FPSCR_WRITABLE 0xf7c0009fu

static unsigned sd(uint32_t word) { return field(word, 15, 12) << 1 | bit(word, 22); }
static unsigned sn(uint32_t word) { return field(word, 19, 16) << 1 | bit(word, 7); }
static unsigned sm(uint32_t word) { return field(word, 3, 0) << 1 | bit(word, 5); }
static bool is_double(uint32_t word) { return bit(word, 8); }

// A double register has the extra bit of its number on top; gives its first single register.
static unsigned first_of(unsigned as_single, bool doubles) {
    return doubles ? (as_single & ~1u) + FP_REGISTERS * (as_single & 1) : as_single;
}

void fpu_save(cpu_t *cpu, uint32_t address) {
    for (unsigned i = 0; i < CALLER_SAVED; i++)
        cpu_store(cpu, address + 4 * i, 4, cpu->context.s[i]);
    cpu_store(cpu, address + 4 * CALLER_SAVED, 4, cpu->context.fpscr);
}

void fpu_restore(cpu_t *cpu, uint32_t address) {
    for (unsigned i = 0; i < CALLER_SAVED; i++)
        cpu->context.s[i] = cpu_load(cpu, address + 4 * i, 4);
    cpu->context.fpscr = cpu_load(cpu, address + 4 * CALLER_SAVED, 4) & FPSCR_WRITABLE;
}

// Saves the interrupted code's registers if that was put off, and starts a context of our own.
static void claim_registers(cpu_t *cpu) {
    core_context_t *context = &cpu->context;
    system_registers_t *system = &context->system;
    if (bit(system->fpccr, FPCCR_LSPACT_BIT)) {
        system->fpccr &= ~(1u << FPCCR_LSPACT_BIT);
        fpu_save(cpu, system->fpcar);
    }
    if (bit(system->fpccr, FPCCR_ASPEN_BIT)) {
        if (!(context->control & CONTROL_FPCA)) context->fpscr = system->fpdscr;
        context->control |= CONTROL_FPCA | CONTROL_SFPA;
    }
}

static bool load_or_store(cpu_t *cpu, uint32_t word) {
    bool before = bit(word, 24), up = bit(word, 23), write_back = bit(word, 21);
    bool single_transfer = before && !write_back;
    unsigned n = field(word, 19, 16), first = first_of(sd(word), is_double(word));
    unsigned words = field(word, 7, 0);
    unsigned count = single_transfer ? 1u + is_double(word) : words & ~(unsigned)is_double(word);
    if (!single_transfer && (before == up || n == PC)) return false;
    if (count == 0 || first + count > FP_REGISTERS) return false;

    uint32_t base = n == PC ? cpu->r[PC] & ~3u : cpu->r[n];
    uint32_t moved = up ? base + 4 * words : base - 4 * words, address = before ? moved : base;
    if (!cpu_require_aligned(cpu, address, 4)) return true;
    for (uint32_t *s = &cpu->context.s[first]; count--; s++, address += 4) {
        if (bit(word, 20))
            *s = cpu_load(cpu, address, 4);
        else
            cpu_store(cpu, address, 4, *s);
    }
    if (write_back) cpu->r[n] = moved;
    if (write_back && n == SP) cpu_check_stack(cpu);
    return true;
}

// Between a core register and an FP register.
static bool move(cpu_t *cpu, unsigned t, unsigned s, bool to_core) {
    if (t == SP || t == PC || s >= FP_REGISTERS) return false;
    if (to_core) {
        cpu->r[t] = cpu->context.s[s];
        cpu->pipeline |= 1u << t;
    } else {
        cpu->context.s[s] = cpu->r[t];
    }
    cpu->cycle++;
    return true;
}

static bool move_pair(cpu_t *cpu, uint32_t word) {
    unsigned first = first_of(sm(word), is_double(word));
    return field(word, 7, 6) == 0 && bit(word, 4) &&
           move(cpu, field(word, 15, 12), first, bit(word, 20)) &&
           move(cpu, field(word, 19, 16), first + 1, bit(word, 20));
}

static bool move_word(cpu_t *cpu, uint32_t word) {
    enum { SPECIAL_REGISTER = 7, FPSCR = 1 };
    unsigned t = field(word, 15, 12), opcode = field(word, 23, 21);
    bool to_core = bit(word, 20);
    if (is_double(word))
        return opcode < 2 && field(word, 6, 5) == 0 &&
               move(cpu, t, first_of(sn(word), true) + opcode, to_core);
    if (opcode == 0) return move(cpu, t, sn(word), to_core);
    if (opcode != SPECIAL_REGISTER || field(word, 19, 16) != FPSCR || t == SP) return false;
    if (!to_core)
        cpu->context.fpscr = cpu->r[t] & FPSCR_WRITABLE;
    else if (t == PC)
        cpu_set_nzcv(cpu, cpu->context.fpscr);
    else
        cpu->r[t] = cpu->context.fpscr;
    cpu->cycle++;
    return true;
}

static uint32_t expand_immediate(uint32_t word) {
    uint32_t imm8 = field(word, 19, 16) << 4 | field(word, 3, 0);
    return field(imm8, 7, 7) << 31 | (bit(imm8, 6) ? 0x1fu : 0x20u) << 25 | field(imm8, 5, 0) << 19;
}

static fixed_format_t integer(bool is_signed) { return (fixed_format_t){32, 0, is_signed}; }

static uint32_t convert_fixed(uint32_t *fpscr, uint32_t word, uint32_t value) {
    unsigned width = bit(word, 7) ? 32 : 16;
    fixed_format_t format = {width, (int)width - (int)sm(word), !bit(word, 16)};
    return bit(word, 18) ? float_to_fixed(fpscr, value, format, ROUND_TO_ZERO)
                         : float_from_fixed(fpscr, value, format, ROUND_NEAREST);
}

// The operations that take one operand, and comparisons.
static bool operate_on_one(cpu_t *cpu, uint32_t word) {
    enum { MOV_ABS, NEG_SQRT, FROM_HALF, TO_HALF, CMP, CMP_ZERO, RINTR_RINTZ, RINTX, FROM_INTEGER };
    enum { UNALLOCATED = 9, TO_UNSIGNED = 12, TO_SIGNED = 13 };
    uint32_t *fpscr = &cpu->context.fpscr, *d = &cpu->context.s[sd(word)];
    uint32_t m = cpu->context.s[sm(word)];
    unsigned opcode = field(word, 19, 16);
    bool variant = bit(word, 7);
    unsigned half_shift = variant ? 16 : 0;
    rounding_t mode = fpscr_rounding(*fpscr), mode_or_zero = variant ? ROUND_TO_ZERO : mode;
    switch (opcode) {
    case MOV_ABS: *d = variant ? m & ~FLOAT_SIGN : m; break;
    case NEG_SQRT:
        *d = variant ? float_root(fpscr, m) : m ^ FLOAT_SIGN;
        cpu->cycle += variant ? DIVIDE_CYCLES - 1 : 0;
        break;
    case FROM_HALF: *d = float_from_half(fpscr, (uint16_t)(m >> half_shift)); break;
    case TO_HALF:
        *d = (*d & ~(0xffffu << half_shift)) | (uint32_t)float_to_half(fpscr, m) << half_shift;
        break;
    case CMP:
    case CMP_ZERO: {
        uint32_t order = float_compare(fpscr, *d, opcode == CMP ? m : 0, variant);
        *fpscr = field(*fpscr, 27, 0) | order << 28;
        break;
    }
    case RINTR_RINTZ: *d = float_round(fpscr, m, mode_or_zero, false); break;
    case RINTX:
        if (variant) return false; // conversion to double precision
        *d = float_round(fpscr, m, mode, true);
        break;
    case FROM_INTEGER: *d = float_from_fixed(fpscr, m, integer(variant), mode); break;
    case UNALLOCATED: return false;
    case TO_UNSIGNED:
    case TO_SIGNED: *d = float_to_fixed(fpscr, m, integer(bit(word, 16)), mode_or_zero); break;
    default: *d = convert_fixed(fpscr, word, *d); break;
    }
    return true;
}

static bool operate(cpu_t *cpu, uint32_t word) {
    enum { MLA_MLS, NMLS_NMLA, MUL_NMUL, ADD_SUB, DIV, FNMS_FNMA, FMA_FMS, OTHER };
    uint32_t *fpscr = &cpu->context.fpscr, *d = &cpu->context.s[sd(word)];
    uint32_t n = cpu->context.s[sn(word)], m = cpu->context.s[sm(word)];
    unsigned opcode = bit(word, 23) << 2 | field(word, 21, 20);
    uint32_t negate = bit(word, 6) ? FLOAT_SIGN : 0, addend = *d ^ (bit(word, 20) ? FLOAT_SIGN : 0);
    switch (opcode) {
    case MLA_MLS:
    case NMLS_NMLA:
        *d = float_add(fpscr, addend, float_multiply(fpscr, n, m) ^ negate, false);
        cpu->cycle += ACCUMULATE_CYCLES - 1;
        break;
    case MUL_NMUL: *d = float_multiply(fpscr, n, m) ^ negate; break;
    case ADD_SUB: *d = float_add(fpscr, n, m, negate); break;
    case DIV:
        if (negate) return false;
        *d = float_divide(fpscr, n, m);
        cpu->cycle += DIVIDE_CYCLES - 1;
        break;
    case FNMS_FNMA:
    case FMA_FMS:
        *d = float_fused(fpscr, addend, n ^ negate, m);
        cpu->cycle += ACCUMULATE_CYCLES - 1;
        break;
    default:
        if (bit(word, 6)) return operate_on_one(cpu, word);
        *d = expand_immediate(word);
    }
    return true;
}

// What FPv5 added: VSEL, VMAXNM, VMINNM, and VRINT and VCVT with a rounding mode of their own.
static bool operate_unconditional(cpu_t *cpu, uint32_t word) {
    enum { EQ = 0, VS = 6, GE = 10, GT = 12, RINT = 0xe, CVT = 0xf };
    static const uint8_t conditions[4] = {EQ, VS, GE, GT};
    static const rounding_t modes[4] = {ROUND_AWAY, ROUND_NEAREST, ROUND_UP, ROUND_DOWN};
    uint32_t *fpscr = &cpu->context.fpscr, *d = &cpu->context.s[sd(word)];
    uint32_t n = cpu->context.s[sn(word)], m = cpu->context.s[sm(word)];
    rounding_t mode = modes[field(word, 17, 16)];
    if (!bit(word, 23)) {
        if (bit(word, 6)) return false;
        *d = condition_holds(&cpu->flags, conditions[field(word, 21, 20)]) ? n : m;
    } else if (field(word, 21, 20) == 0) {
        *d = float_extreme(fpscr, n, m, bit(word, 6));
    } else if (field(word, 21, 18) == RINT && field(word, 7, 6) == 1) {
        *d = float_round(fpscr, m, mode, false);
    } else if (field(word, 21, 18) == CVT && bit(word, 6)) {
        *d = float_to_fixed(fpscr, m, integer(bit(word, 7)), mode);
    } else {
        return false;
    }
    return true;
}

bool fpu_execute(cpu_t *cpu, uint32_t word) {
    enum { TWO_REGISTERS = 2 };
    bool unconditional = bit(word, 28);
    claim_registers(cpu);
    if (!bit(word, 25)) {
        if (unconditional) return false;
        return field(word, 24, 21) == TWO_REGISTERS ? move_pair(cpu, word)
                                                    : load_or_store(cpu, word);
    }
    if (bit(word, 4)) return !unconditional && move_word(cpu, word);
    if (is_double(word)) return false;
    cpu->cycle++;
    return unconditional ? operate_unconditional(cpu, word) : operate(cpu, word);
}
