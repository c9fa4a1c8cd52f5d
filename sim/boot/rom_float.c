// The RP2040 ROM's floating-point functions (datasheet 2.8.3.2), at the datasheet's mean times.
// As there, denormals are zero and NaNs are infinities. The scientific functions come from the
// host's C library, so their last bit may differ from the real ROM's.
#include <float.h>
#include <math.h>
#include <string.h>

#include "sim/boot/rom_functions.h"

typedef enum {
    ADD,
    SUBTRACT,
    MULTIPLY,
    DIVIDE,
    ATAN2,
    COMPARE,
    SQRT,
    COS,
    SIN,
    SINCOS,
    TAN,
    EXP,
    LN,
    TO_INTEGER,
    FROM_INTEGER,
    OTHER_PRECISION,
} operation_t;

enum { UNSIGNED = 1, FIXED = 2, WIDE = 4 }; // the integer of a conversion

typedef struct {
    operation_t operation;
    unsigned integer;
    unsigned cycles[2]; // single, double
} float_entry_t;

static const float_entry_t entries[ROM_FLOAT_ENTRIES] = {
    {ADD, 0, {71, 91}},
    {SUBTRACT, 0, {74, 95}},
    {MULTIPLY, 0, {58, 155}},
    {DIVIDE, 0, {71, 183}},
    {COMPARE, 0, {25, 39}}, // these two are deprecated
    {COMPARE, 0, {25, 39}},
    {SQRT, 0, {63, 169}},
    {TO_INTEGER, 0, {40, 75}},
    {TO_INTEGER, FIXED, {39, 74}},
    {TO_INTEGER, UNSIGNED, {39, 63}},
    {TO_INTEGER, UNSIGNED | FIXED, {38, 62}},
    {FROM_INTEGER, 0, {55, 69}},
    {FROM_INTEGER, FIXED, {53, 68}},
    {FROM_INTEGER, UNSIGNED, {54, 64}},
    {FROM_INTEGER, UNSIGNED | FIXED, {52, 62}},
    {COS, 0, {587, 1617}},
    {SIN, 0, {577, 1618}},
    {TAN, 0, {653, 1891}},
    {SINCOS, 0, {577, 1718}},
    {EXP, 0, {524, 804}},
    {LN, 0, {789, 428}},
    {COMPARE, 0, {25, 39}},
    {ATAN2, 0, {667, 2168}},
    {FROM_INTEGER, WIDE, {62, 55}},
    {FROM_INTEGER, WIDE | FIXED, {60, 56}},
    {FROM_INTEGER, WIDE | UNSIGNED, {58, 50}},
    {FROM_INTEGER, WIDE | UNSIGNED | FIXED, {57, 49}},
    {TO_INTEGER, WIDE, {54, 64}},
    {TO_INTEGER, WIDE | FIXED, {53, 63}},
    {TO_INTEGER, WIDE | UNSIGNED, {42, 53}},
    {TO_INTEGER, WIDE | UNSIGNED | FIXED, {41, 52}},
    {OTHER_PRECISION, 0, {15, 23}},
};

static double tamed(double value, bool is_double) {
    if (isnan(value)) return copysign(INFINITY, value);
    return fabs(value) < (is_double ? DBL_MIN : FLT_MIN) ? copysign(0, value) : value;
}

static uint64_t get_pair(const uint32_t *r) { return r[0] | (uint64_t)r[1] << 32; }

static void put_pair(uint32_t *r, uint64_t value) {
    r[0] = (uint32_t)value;
    r[1] = (uint32_t)(value >> 32);
}

static double get_real(const uint32_t *r, bool is_double) {
    uint64_t bits = get_pair(r);
    double wide;
    float narrow;
    memcpy(&wide, &bits, sizeof wide);
    memcpy(&narrow, r, sizeof narrow);
    return tamed(is_double ? wide : narrow, is_double);
}

// A double has more than twice a float's digits, so rounding twice gives the right float.
static void put_real(uint32_t *r, bool is_double, double value) {
    // Hosts differ in the sign of a NaN.
    value = tamed(isnan(value) ? INFINITY : is_double ? value : (float)value, is_double);
    float narrow = (float)value;
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    if (is_double)
        put_pair(r, bits);
    else
        memcpy(r, &narrow, sizeof narrow);
}

// Kept to a range in which it cannot overflow an int, and beyond which results are the same.
static int binary_point(unsigned integer, uint32_t argument) {
    enum { FAR = 4096 };
    int32_t point = integer & FIXED ? (int32_t)argument : 0;
    return point > FAR ? FAR : point < -FAR ? -FAR : point;
}

// Rounds toward minus infinity, and clamps.
static uint64_t to_integer(double value, unsigned integer, int point) {
    unsigned bits = (integer & WIDE ? 64 : 32) - !(integer & UNSIGNED);
    uint64_t largest = UINT64_MAX >> (64 - bits);
    double scaled = floor(ldexp(value, point)), limit = ldexp(1, (int)bits);
    if (value < 0 && scaled == 0) scaled = -1;
    if (scaled >= limit) return largest;
    if (scaled >= 0) return (uint64_t)scaled;
    if (integer & UNSIGNED) return 0;
    return scaled <= -limit ? ~largest : (uint64_t)(int64_t)scaled;
}

// Straight to the precision wanted, since a 64-bit integer must not be rounded twice.
static double from_integer(const uint32_t *r, unsigned integer, bool is_double) {
    if (!(integer & WIDE)) return integer & UNSIGNED ? (double)r[0] : (double)(int32_t)r[0];
    uint64_t value = get_pair(r);
    if (integer & UNSIGNED) return is_double ? (double)value : (float)value;
    return is_double ? (double)(int64_t)value : (float)(int64_t)value;
}

static double calculate(operation_t operation, double a, double b) {
    switch (operation) {
    case ADD: return a + b;
    case SUBTRACT: return a - b;
    case MULTIPLY: return a * b;
    case DIVIDE: return a / b;
    case ATAN2: return atan2(a, b);
    case SQRT: return a < 0 ? -INFINITY : sqrt(a);
    case COS: return cos(a);
    case TAN: return tan(a);
    case EXP: return exp(a);
    case LN: return a <= 0 ? -INFINITY : log(a);
    default: return sin(a);
    }
}

void rom_float(rom_call_t *call, unsigned index, bool is_double) {
    const float_entry_t *entry = &entries[index];
    uint32_t *r = call->r, *second = r + (is_double ? 2 : 1);
    double a = get_real(r, is_double), b = get_real(second, is_double);
    unsigned integer = entry->integer;
    call->cycles = entry->cycles[is_double];
    switch (entry->operation) {
    case COMPARE: r[0] = (uint32_t)((a > b) - (a < b)); break;
    case OTHER_PRECISION: put_real(r, !is_double, a); break;
    case TO_INTEGER: put_pair(r, to_integer(a, integer, binary_point(integer, *second))); break;
    case FROM_INTEGER:
        put_real(r, is_double,
                 ldexp(from_integer(r, integer, is_double),
                       -binary_point(integer, r[integer & WIDE ? 2 : 1])));
        break;
    default:
        put_real(r, is_double, calculate(entry->operation, a, b));
        // The SDK's sincosf() relies on the plain sine leaving the cosine too.
        if (entry->operation == SINCOS || entry->operation == SIN)
            put_real(second, is_double, cos(a));
    }
}
