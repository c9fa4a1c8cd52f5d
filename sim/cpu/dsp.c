// The Cortex-M33's multiplies, divides, saturation, packing and SIMD (Armv8-M Architecture
// Reference Manual, with the DSP extension). Cycles follow RP2350 datasheet 3.7.4.9.3 and 4.
#include "sim/cpu/alu.h"

// The operands, in the places that nearly all of these encodings share.
typedef struct {
    uint32_t word, n, m;
    uint32_t *d;
} operands_t;

static int32_t half(uint32_t value, bool top) { return (int16_t)(top ? value >> 16 : value); }

static int64_t clamp(int64_t value, int64_t lowest, int64_t highest) {
    if (value < lowest) return lowest;
    return value > highest ? highest : value;
}

static int64_t clamp_to_width(int64_t value, unsigned width, bool is_signed) {
    int64_t range = (int64_t)1 << width;
    return is_signed ? clamp(value, -range / 2, range / 2 - 1) : clamp(value, 0, range - 1);
}

static uint32_t saturate(cpu_t *cpu, int64_t value, unsigned width, bool is_signed) {
    int64_t result = clamp_to_width(value, width, is_signed);
    if (result != value) cpu->context.q = true;
    return (uint32_t)result;
}

static uint32_t wrap_setting_q(cpu_t *cpu, int64_t value) {
    if (value != (int32_t)value) cpu->context.q = true;
    return (uint32_t)value;
}

// The shift of SSAT, USAT and PKH: left, or else arithmetically right, where 0 means 32.
static uint32_t preshift(uint32_t word, uint32_t value, bool right) {
    unsigned amount = field(word, 14, 12) << 2 | field(word, 7, 6);
    return right ? (uint32_t)((int32_t)value >> (amount ? amount : 31)) : value << amount;
}

static bool execute_saturate(cpu_t *cpu, const operands_t *o) {
    bool is_signed = !bit(o->word, 23), right = bit(o->word, 21);
    bool halves = right && field(o->word, 14, 12) == 0 && field(o->word, 7, 6) == 0;
    unsigned width = field(o->word, halves ? 3 : 4, 0) + is_signed;
    if (halves)
        *o->d = saturate(cpu, half(o->n, true), width, is_signed) << 16 |
                (saturate(cpu, half(o->n, false), width, is_signed) & 0xffff);
    else
        *o->d = saturate(cpu, (int32_t)preshift(o->word, o->n, right), width, is_signed);
    return true;
}

static bool execute_pack(const operands_t *o) {
    if (bit(o->word, 20) || bit(o->word, 4)) return false;
    bool top_from_n = bit(o->word, 5);
    uint32_t from_n = top_from_n ? 0xffff0000 : 0xffff;
    *o->d = (o->n & from_n) | (preshift(o->word, o->m, top_from_n) & ~from_n);
    return true;
}

static uint32_t lane_value(uint32_t value, unsigned low, unsigned width, bool is_signed) {
    return is_signed ? (uint32_t)sign_extend(value >> low, width)
                     : field(value, low + width - 1, low);
}

static bool execute_extend(const operands_t *o) {
    enum { HALFWORD, TWO_BYTES, BYTE };
    unsigned kind = field(o->word, 22, 21);
    bool is_signed = !bit(o->word, 20);
    uint32_t addend = field(o->word, 19, 16) == PC ? 0 : o->n;
    uint32_t value = rotate_right(o->m, 8 * field(o->word, 5, 4));
    if (kind > BYTE) return false;
    *o->d = addend + lane_value(value, 0, kind == HALFWORD ? 16 : 8, is_signed);
    if (kind == TWO_BYTES)
        *o->d = (*o->d & 0xffff) | ((addend >> 16) + lane_value(value, 16, 8, is_signed)) << 16;
    return true;
}

static bool execute_parallel(cpu_t *cpu, const operands_t *o) {
    enum { WRAPPING, SATURATING, HALVING };
    // By bits 22:20: the lanes' width, those that subtract, and whether r[m]'s halves are swapped.
    static const struct {
        uint8_t width, subtracting;
        bool exchanges;
    } forms[8] = {{8, 0, false},  {16, 0, false}, {16, 1, true}, {0, 0, false},
                  {8, 15, false}, {16, 3, false}, {16, 2, true}, {0, 0, false}};
    unsigned form = field(o->word, 22, 20), width = forms[form].width, kind = field(o->word, 5, 4);
    if (!width || kind > HALVING) return false;
    bool is_signed = !bit(o->word, 6);
    uint32_t m = rotate_right(o->m, forms[form].exchanges ? 16 : 0), result = 0, ge = 0;
    for (unsigned low = 0; low < 32; low += width) {
        bool subtracts = bit(forms[form].subtracting, low / width);
        int32_t a = (int32_t)lane_value(o->n, low, width, is_signed);
        int32_t b = (int32_t)lane_value(m, low, width, is_signed);
        int32_t lane = subtracts ? a - b : a + b;
        if (lane >= (is_signed || subtracts ? 0 : 1 << width))
            ge |= (width == 8 ? 1u : 3u) << low / 8;
        if (kind == SATURATING) lane = (int32_t)clamp_to_width(lane, width, is_signed);
        if (kind == HALVING) lane >>= 1;
        result |= field((uint32_t)lane, width - 1, 0) << low;
    }
    if (kind == WRAPPING) cpu->context.ge = ge;
    *o->d = result;
    return true;
}

static uint32_t select_bytes(unsigned ge, uint32_t n, uint32_t m) {
    uint32_t from_n = 0;
    for (unsigned i = 0; i < 4; i++) from_n |= bit(ge, i) ? 0xffu << 8 * i : 0;
    return (n & from_n) | (m & ~from_n);
}

static bool execute_miscellaneous(cpu_t *cpu, const operands_t *o) {
    enum { QADD = 0, SEL = 2, CLZ = 3 };
    unsigned op1 = field(o->word, 22, 20), op2 = field(o->word, 6, 4);
    if (op1 == QADD && op2 < 4) {
        int64_t n = (int32_t)o->n, m = (int32_t)o->m;
        if (bit(op2, 0)) n = (int32_t)saturate(cpu, 2 * n, 32, true);
        *o->d = saturate(cpu, bit(op2, 1) ? m - n : m + n, 32, true);
    } else if (op1 == SEL && op2 == 0) {
        *o->d = select_bytes(cpu->context.ge, o->n, o->m);
        cpu->pipeline |= 1u << field(o->word, 11, 8);
    } else if (op1 == CLZ && op2 == 0) {
        *o->d = o->m ? (uint32_t)__builtin_clz(o->m) : 32;
    } else {
        return false;
    }
    return true;
}

static int64_t halves_product(const operands_t *o) {
    return (int64_t)half(o->n, bit(o->word, 5)) * half(o->m, bit(o->word, 4));
}

static int64_t dual_product(const operands_t *o, bool subtracts) {
    bool exchanges = bit(o->word, 4);
    int64_t low = (int64_t)half(o->n, false) * half(o->m, exchanges);
    int64_t high = (int64_t)half(o->n, true) * half(o->m, !exchanges);
    return subtracts ? low - high : low + high;
}

static uint64_t signed_product(const operands_t *o) {
    return (uint64_t)((int64_t)(int32_t)o->n * (int32_t)o->m);
}

static uint32_t absolute_differences(uint32_t n, uint32_t m) {
    uint32_t sum = 0;
    for (unsigned low = 0; low < 32; low += 8) {
        uint32_t a = n >> low & 0xff, b = m >> low & 0xff;
        sum += a > b ? a - b : b - a;
    }
    return sum;
}

static bool execute_multiply(cpu_t *cpu, const operands_t *o) {
    enum { MLS, SMLAXY, SMLAD, SMLAW, SMLSD, SMMLA, SMMLS, USADA8 };
    unsigned op1 = field(o->word, 22, 20), op2 = field(o->word, 7, 4), a = field(o->word, 15, 12);
    int64_t addend = a == PC ? 0 : (int32_t)cpu->r[a];
    uint64_t rounded_addend = (uint64_t)addend << 32 | (uint64_t)bit(op2, 0) << 31;
    if (op2 > (op1 == SMLAXY ? 3 : op1 != USADA8)) return false;
    switch (op1) {
    case MLS: *o->d = (uint32_t)addend - o->n * o->m; break;
    case SMLAXY: *o->d = wrap_setting_q(cpu, halves_product(o) + addend); break;
    case SMLAD:
    case SMLSD: *o->d = wrap_setting_q(cpu, dual_product(o, op1 == SMLSD) + addend); break;
    case SMLAW:
        *o->d = wrap_setting_q(cpu, ((int64_t)(int32_t)o->n * half(o->m, op2) >> 16) + addend);
        break;
    case SMMLA: *o->d = (uint32_t)((rounded_addend + signed_product(o)) >> 32); break;
    case SMMLS: *o->d = (uint32_t)((rounded_addend - signed_product(o)) >> 32); break;
    default: *o->d = (uint32_t)addend + absolute_differences(o->n, o->m); break;
    }
    return true;
}

static bool execute_divide(cpu_t *cpu, const operands_t *o, bool is_signed) {
    bool n_negative = is_signed && bit(o->n, 31), m_negative = is_signed && bit(o->m, 31);
    uint32_t n = n_negative ? -o->n : o->n, m = m_negative ? -o->m : o->m;
    if (m == 0 && cpu->context.system.ccr & CCR_DIV_0_TRP) cpu_fault(cpu, "division by zero");
    uint32_t quotient = m ? n / m : 0;
    *o->d = n_negative != m_negative ? -quotient : quotient;
    int quotient_bits = n && m ? __builtin_clz(m) - __builtin_clz(n) : -1;
    cpu->cycle += quotient_bits < 0 ? 1 : 3 + (unsigned)quotient_bits / 4;
    return true;
}

static bool execute_long(cpu_t *cpu, const operands_t *o) {
    // Bits 22:20 and 7:4.
    enum { SMULL = 0x00, SDIV = 0x1f, UMULL = 0x20, UDIV = 0x3f, SMLAL = 0x40, SMLALXY = 0x48 };
    enum { SMLALD = 0x4c, SMLSLD = 0x5c, UMLAL = 0x60, UMAAL = 0x66 };
    unsigned opcode = field(o->word, 22, 20) << 4 | field(o->word, 7, 4),
             low = field(o->word, 15, 12);
    if (opcode == SDIV || opcode == UDIV) return execute_divide(cpu, o, opcode == SDIV);
    if (low == SP || low == PC) return false;
    uint64_t sum = (uint64_t)*o->d << 32 | cpu->r[low], product = (uint64_t)o->n * o->m;
    if (opcode == SMULL)
        sum = signed_product(o);
    else if (opcode == UMULL)
        sum = product;
    else if (opcode == SMLAL)
        sum += signed_product(o);
    else if (opcode == UMLAL)
        sum += product;
    else if (opcode == UMAAL)
        sum = product + *o->d + cpu->r[low];
    else if ((opcode & ~3u) == SMLALXY)
        sum += (uint64_t)halves_product(o);
    else if ((opcode & ~1u) == SMLALD || (opcode & ~1u) == SMLSLD)
        sum += (uint64_t)dual_product(o, opcode >= SMLSLD);
    else
        return false;
    cpu->r[low] = (uint32_t)sum;
    *o->d = (uint32_t)(sum >> 32);
    return true;
}

bool dsp_execute(cpu_t *cpu, uint32_t word) {
    enum { REGISTER_OPERATION = 0xfa, MULTIPLY = 0xfb, PACK = 0xea };
    operands_t o = {word, cpu->r[field(word, 19, 16)], cpu->r[field(word, 3, 0)],
                    &cpu->r[field(word, 11, 8)]};
    cpu->cycle++;
    switch (word >> 24) {
    case MULTIPLY: return bit(word, 23) ? execute_long(cpu, &o) : execute_multiply(cpu, &o);
    case PACK: return execute_pack(&o);
    case REGISTER_OPERATION:
        if (!bit(word, 23)) return bit(word, 7) && execute_extend(&o);
        return bit(word, 7) ? execute_miscellaneous(cpu, &o) : execute_parallel(cpu, &o);
    default: return execute_saturate(cpu, &o);
    }
}
