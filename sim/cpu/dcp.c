// The double-precision coprocessor (RP2350 datasheet 3.6.2). Raspberry Pi specifies it only through
// canned instruction sequences, so that is what this model honours: results are IEEE 754, rounded
// to nearest, with denormals flushed to zero, but the state in mid-sequence is not the chip's.
//
// The tables that seed division and square root are not published. The quotient or root that the
// core works out from the seed is therefore ignored, and the exact one is used in its place: the
// "fast" sequences are correctly rounded here, where the chip may be one bit out.
#include <math.h>

#include "sim/cpu/coprocessor.h"

// A finite number is mantissa * 2^(exponent - BIAS - POINT). Bit 0 of the mantissa is sticky.
enum { BIAS = 1023, POINT = 62 };
enum { IS_NAN = 1, IS_INFINITE = 2, IS_ZERO = 4, IS_NEGATIVE = 8, IS_SPECIAL = 7 };
enum { ORDER_UNORDERED = 1, ORDER_AT_LEAST = 2, ORDER_EQUAL = 4 }; // as V, C and Z

typedef struct {
    unsigned fraction_bits, exponent_bits;
} format_t;

static const format_t single_format = {23, 8}, double_format = {52, 11};
static const dcp_number_t zero = {.flags = IS_ZERO};
static const dcp_number_t default_nan = {.mantissa = 3ull << (POINT - 1), .flags = IS_NAN};

static int bias(format_t format) { return (1 << (format.exponent_bits - 1)) - 1; }
static unsigned sign(dcp_number_t a) { return a.flags & IS_NEGATIVE; }

static dcp_number_t unpack(uint64_t word, format_t format) {
    uint64_t one = 1ull << format.fraction_bits, fraction = word & (one - 1);
    int all_ones = 2 * bias(format) + 1, exponent = (int)(word >> format.fraction_bits) & all_ones;
    unsigned flags = word >> (format.fraction_bits + format.exponent_bits) & 1 ? IS_NEGATIVE : 0;
    if (exponent == 0) flags |= IS_ZERO;
    if (exponent == all_ones) flags |= fraction ? IS_NAN : IS_INFINITE;
    return (dcp_number_t){(one | fraction) << (POINT - format.fraction_bits),
                          exponent - bias(format) + BIAS, flags};
}

static uint64_t shift_sticky(uint64_t mantissa, int amount) {
    if (amount >= 64) return mantissa != 0;
    return mantissa >> amount | (mantissa >> amount << amount != mantissa);
}

static dcp_number_t normalise(dcp_number_t a) {
    if (!a.mantissa && !(a.flags & IS_SPECIAL)) a.flags |= IS_ZERO;
    if (a.flags & IS_SPECIAL) return a;
    int left = __builtin_clzll(a.mantissa) - (63 - POINT);
    a.mantissa = left < 0 ? shift_sticky(a.mantissa, 1) : a.mantissa << left;
    a.exponent -= left;
    return a;
}

// To nearest, with ties to even.
static uint64_t drop_bits(uint64_t mantissa, unsigned count) {
    return (mantissa + (1ull << (count - 1)) - 1 + (mantissa >> count & 1)) >> count;
}

static dcp_number_t round_to(dcp_number_t a, format_t format) {
    unsigned spare = POINT - format.fraction_bits;
    a = normalise(a);
    if (a.flags & IS_SPECIAL) return a;
    a.mantissa = drop_bits(a.mantissa, spare) << spare;
    return normalise(a);
}

static uint64_t pack(dcp_number_t a, format_t format) {
    uint64_t one = 1ull << format.fraction_bits, all_ones = 2 * (uint64_t)bias(format) + 1;
    uint64_t fraction = a.mantissa >> (POINT - format.fraction_bits) & (one - 1);
    uint64_t top = sign(a) ? (all_ones + 1) * one : 0;
    int exponent = a.exponent - BIAS + bias(format);
    if (a.flags & IS_NAN) return top | all_ones * one | one / 2 | fraction;
    if (a.flags & IS_ZERO) return top;
    if (a.flags & IS_INFINITE || exponent >= (int)all_ones) return top | all_ones * one;
    return exponent <= 0 ? top : top | (uint64_t)exponent * one | fraction;
}

static dcp_number_t from_integer(int64_t value) {
    dcp_number_t a = {(uint64_t)(value < 0 ? -value : value), BIAS + POINT,
                      value < 0 ? IS_NEGATIVE : 0};
    return normalise(a);
}

static dcp_number_t to_integral(dcp_number_t a, bool to_nearest) {
    a = normalise(a);
    int fraction_bits = BIAS + POINT - a.exponent;
    if (a.flags & IS_SPECIAL || fraction_bits < 2) return a;
    uint64_t quarters = shift_sticky(a.mantissa, fraction_bits - 2);
    a.mantissa = to_nearest ? drop_bits(quarters, 2) : quarters >> 2;
    a.exponent = BIAS + POINT;
    return normalise(a);
}

static uint32_t saturate(dcp_number_t a, int64_t lowest, int64_t highest) {
    int power = a.exponent - BIAS;
    if (a.flags & IS_ZERO || (power < 0 && !(a.flags & IS_SPECIAL))) return 0;
    int64_t size =
        a.flags & IS_SPECIAL || power > 32 ? INT64_MAX : (int64_t)(a.mantissa >> (POINT - power));
    if (sign(a)) return (uint32_t)(-size < lowest ? lowest : -size);
    return (uint32_t)(size > highest ? highest : size);
}

static int compare_sizes(dcp_number_t a, dcp_number_t b) {
    if ((a.flags | b.flags) & IS_ZERO) return !(a.flags & IS_ZERO) - !(b.flags & IS_ZERO);
    if ((a.flags | b.flags) & IS_INFINITE)
        return !(b.flags & IS_INFINITE) - !(a.flags & IS_INFINITE);
    if (a.exponent != b.exponent) return a.exponent - b.exponent;
    return (a.mantissa > b.mantissa) - (a.mantissa < b.mantissa);
}

static unsigned compare(dcp_number_t a, dcp_number_t b) {
    if ((a.flags | b.flags) & IS_NAN) return ORDER_UNORDERED;
    int sizes = compare_sizes(a, b);
    if (a.flags & b.flags & IS_ZERO || (sign(a) == sign(b) && sizes == 0))
        return ORDER_EQUAL | ORDER_AT_LEAST;
    bool greater = sign(a) == sign(b) ? (sizes > 0) == !sign(a) : !sign(a);
    return greater ? ORDER_AT_LEAST : 0;
}

static dcp_number_t add(dcp_number_t a, dcp_number_t b, bool subtract) {
    if ((a.flags | b.flags) & IS_NAN) return a.flags & IS_NAN ? a : b;
    if (subtract) b.flags ^= IS_NEGATIVE;
    int sizes = compare_sizes(a, b);
    if (sizes == 0 && sign(a) != sign(b)) return a.flags & IS_INFINITE ? default_nan : zero;
    dcp_number_t large = sizes < 0 ? b : a, small = sizes < 0 ? a : b;
    if ((large.flags | small.flags) & IS_SPECIAL) return large;
    uint64_t aligned = shift_sticky(small.mantissa, large.exponent - small.exponent);
    large.mantissa += sign(a) == sign(b) ? aligned : -aligned;
    return large;
}

// Sets the flags of a product, and gives true if its mantissa and exponent are still to be found.
static bool classify_product(dcp_number_t *a, dcp_number_t b) {
    unsigned either = (a->flags | b.flags) & IS_SPECIAL;
    if (either & IS_NAN)
        *a = a->flags & IS_NAN ? *a : b;
    else if (either == (IS_ZERO | IS_INFINITE))
        *a = default_nan;
    else
        a->flags = either | (sign(*a) ^ sign(b));
    return !either;
}

// The core has multiplied the mantissas, and `top` is the upper half of their product.
static dcp_number_t multiply(dcp_number_t a, dcp_number_t b, uint64_t top) {
    if (!classify_product(&a, b)) return a;
    return (dcp_number_t){top, a.exponent + b.exponent - BIAS + (64 - POINT), a.flags};
}

static dcp_number_t divide(dcp_number_t a, dcp_number_t b) {
    if (b.flags & (IS_ZERO | IS_INFINITE)) b.flags ^= IS_ZERO | IS_INFINITE;
    if (!classify_product(&a, b)) return a;
    uint64_t quotient = 0, remainder = a.mantissa;
    for (unsigned i = 0; i <= POINT; i++, remainder <<= 1) {
        bool fits = remainder >= b.mantissa;
        quotient = quotient << 1 | fits;
        remainder -= fits ? b.mantissa : 0;
    }
    return (dcp_number_t){quotient | (remainder != 0), a.exponent - b.exponent + BIAS, a.flags};
}

// The host's root is correctly rounded, and rounding it again to single precision is harmless.
static dcp_number_t root(dcp_number_t a) {
    if (sign(a) && !(a.flags & (IS_ZERO | IS_NAN))) return default_nan;
    if (a.flags & IS_SPECIAL) return a;
    int power = a.exponent - BIAS, odd = power & 1;
    double mantissa = sqrt(ldexp((double)a.mantissa, odd + POINT));
    return (dcp_number_t){(uint64_t)mantissa, (power - odd) / 2 + BIAS, 0};
}

// ---- Saved state: a word for each operand, with its flags on top, where the SDK's fma() looks.

enum { STATE_FLAGS = 28, STATE_ENGAGED = 19, STATE_ORDER = 16, EXPONENT_BITS = 14 };

static uint32_t save_number(dcp_number_t a) {
    return a.flags << STATE_FLAGS | field((uint32_t)a.exponent, EXPONENT_BITS - 1, 0);
}

static uint64_t save_state(const dcp_t *dcp) {
    return (uint64_t)save_number(dcp->y) << 32 | save_number(dcp->x) |
           dcp->comparison << STATE_ORDER | (uint32_t)dcp->engaged << STATE_ENGAGED;
}

static void restore_number(dcp_number_t *a, uint32_t word) {
    a->flags = word >> STATE_FLAGS;
    a->exponent = sign_extend(word, EXPONENT_BITS);
}

static void restore_state(dcp_t *dcp, uint64_t words) {
    restore_number(&dcp->x, (uint32_t)words);
    restore_number(&dcp->y, (uint32_t)(words >> 32));
    dcp->comparison = field((uint32_t)words, STATE_ENGAGED - 1, STATE_ORDER);
    dcp->engaged = bit((uint32_t)words, STATE_ENGAGED);
}

// ---- Instructions. Their codes are the fields opc1, CRm and, for CDP, opc2, a hex digit each.

static bool write_operands(dcp_t *dcp, const cp_transfer_t *transfer) {
    enum { WXMD = 0x00, WYMD, WEFD, WXUP = 0x10, WYUP, WXYU, WXMS = 0x20, WXMO = 0x30 };
    enum { WXDD = 0x40, WXDQ = 0x50, WXUC = 0x60, WXIC = 0x70, WXDC = 0x80, WXFC = 0x92 };
    enum { WXFM = 0xa0, WXFD = 0xb0, WXFQ = 0xc0 };
    uint64_t data = transfer->data;
    unsigned code = transfer->opc1 << 4 | transfer->crm;
    dcp->engaged = true;
    // A conversion adds or subtracts Y, which on the chip aligns the integer.
    if (code >= WXUC && code <= WXFC) dcp->y = zero;
    switch (code) {
    case WXMD: dcp->x.mantissa = data; break;
    case WYMD: dcp->y.mantissa = data; break;
    case WEFD: restore_state(dcp, data); break;
    case WXUP:
    case WXDC: dcp->x = unpack(data, double_format); break;
    case WYUP: dcp->y = unpack(data, double_format); break;
    case WXYU:
        dcp->x = unpack((uint32_t)data, single_format);
        dcp->y = unpack(data >> 32, single_format);
        break;
    case WXFC: dcp->x = unpack((uint32_t)data, single_format); break;
    case WXUC: dcp->x = from_integer((uint32_t)data); break;
    case WXIC: dcp->x = from_integer((int32_t)data); break;
    case WXMS: dcp->x.mantissa |= data != 0; break;
    case WXMO:
    case WXFM: dcp->x = multiply(dcp->x, dcp->y, data | (dcp->x.mantissa & 1)); break;
    case WXDD:
    case WXFD: dcp->x = divide(dcp->x, dcp->y); break;
    case WXDQ:
    case WXFQ: dcp->x = root(normalise(dcp->x)); break;
    default: return false;
    }
    return true;
}

static bool operate(dcp_t *dcp, const cp_transfer_t *transfer) {
    enum { INIT = 0x000, ADD0 = 0x010, ADD1 = 0x110, SUB1 = 0x111, SQR0 = 0x210 };
    enum { NRDD = 0x801, NTDC = 0x802, NRDC = 0x803, NORM = 0x820, NRDF = 0x821 };
    unsigned code = transfer->opc1 << 8 | transfer->crm << 4 | transfer->opc2;
    dcp->engaged = true;
    switch (code) {
    case INIT: *dcp = (dcp_t){0}; break;
    case ADD0: dcp->comparison = compare(dcp->x, dcp->y); break;
    case ADD1:
    case SUB1: dcp->x = add(dcp->x, dcp->y, code == SUB1); break;
    case SQR0: break; // root() needs no preparation
    case NORM: dcp->x = normalise(dcp->x); break;
    case NRDF: dcp->x = round_to(dcp->x, single_format); break;
    case NRDD: dcp->x = round_to(dcp->x, double_format); break;
    case NTDC:
    case NRDC: dcp->x = to_integral(dcp->x, code == NRDC); break;
    default: return false;
    }
    return true;
}

static bool read_word(const dcp_t *dcp, cp_transfer_t *transfer) {
    enum { STATUS = 0, FLOAT = 2, INTEGER = 3 };        // by CRm
    if (transfer->crm == STATUS && transfer->opc2 == 0) // RXVD
        transfer->data = dcp->x.flags << STATE_FLAGS;
    else if (transfer->crm == STATUS) // RCMP: N tells a peek that the coprocessor is engaged
        transfer->data = (uint32_t)(dcp->engaged && transfer->second) << 31 | dcp->comparison << 28;
    else if (transfer->crm == FLOAT)
        transfer->data = pack(dcp->x, single_format);
    else if (transfer->crm == INTEGER)
        transfer->data = transfer->opc2 ? saturate(dcp->x, 0, UINT32_MAX)
                                        : saturate(dcp->x, INT32_MIN, INT32_MAX);
    else
        return false;
    return true;
}

enum { READ_DOUBLE, READ_HIGH_WORDS, RXMS = 4, RYMS, RXMD = 8, RYMD, REFD }; // MRRC, by CRm

static bool read_pair(const dcp_t *dcp, cp_transfer_t *transfer) {
    enum { RXYH = 1, RYMR = 2 };
    uint64_t x_high = dcp->x.mantissa >> 32, y_high = dcp->y.mantissa >> 32;
    switch (transfer->crm) {
    case READ_DOUBLE: transfer->data = pack(dcp->x, double_format); break;
    case READ_HIGH_WORDS: // the seeds, which RYMR and RXMQ give in the low word, are left at zero
        transfer->data = (transfer->opc1 <= RYMR ? y_high : x_high) << 32 |
                         (transfer->opc1 == RXYH ? x_high : 0);
        break;
    case RXMS: transfer->data = dcp->x.mantissa >> transfer->opc1; break;
    case RYMS: transfer->data = dcp->y.mantissa >> transfer->opc1; break;
    case RXMD: transfer->data = dcp->x.mantissa; break;
    case RYMD: transfer->data = dcp->y.mantissa; break;
    case REFD: transfer->data = save_state(dcp); break;
    default: return false;
    }
    return true;
}

bool dcp_execute(dcp_t *dcp, cp_transfer_t *transfer) {
    bool known, ends_sequence = true;
    dcp->x.exponent = sign_extend((uint32_t)dcp->x.exponent, EXPONENT_BITS); // the register's width
    switch (transfer->form) {
    case FORM_MCRR: return write_operands(dcp, transfer);
    case FORM_CDP: return operate(dcp, transfer);
    case FORM_MRC: known = read_word(dcp, transfer); break;
    case FORM_MRRC:
        known = read_pair(dcp, transfer);
        ends_sequence = transfer->crm == READ_DOUBLE || transfer->crm >= RYMD;
        break;
    default: return false;
    }
    if (ends_sequence && !transfer->second) dcp->engaged = false;
    return known;
}
