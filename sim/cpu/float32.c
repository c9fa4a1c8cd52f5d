// Each result is first found as a host double that rounds just as the exact result would, and is
// then rounded here (Armv8-M Architecture Reference Manual, the FP pseudocode).
#include "sim/cpu/float32.h"

#include <float.h>
#include <math.h>
#include <string.h>

enum { INVALID = 1, DIVIDED_BY_ZERO = 2, OVERFLOW = 4, UNDERFLOW = 8, INEXACT = 16 };
enum { INPUT_DENORMAL = 1 << 7, FLUSH_TO_ZERO = 1 << 24, DEFAULT_NAN_MODE = 1 << 25 };
enum { ALTERNATIVE_HALF = 1 << 26 };
enum { EXPONENT = 0x7f800000, QUIET = 0x00400000, DEFAULT_NAN = EXPONENT | QUIET };
enum { HALF_SIGN = 0x8000, HALF_EXPONENT = 0x7c00, HALF_QUIET = 0x200, HALF_SHIFT = 13 };

typedef struct {
    int fraction_bits, lowest_exponent;
    uint32_t infinity; // or the pattern after the largest number
} format_t;

static const format_t single = {23, -126, EXPONENT};

static bool is_nan(uint32_t a) { return (a & ~FLOAT_SIGN) > EXPONENT; }
static bool is_signalling(uint32_t a) { return is_nan(a) && !(a & QUIET); }

static uint32_t pattern(float value) {
    uint32_t a;
    memcpy(&a, &value, sizeof a);
    return a;
}

static double unpack(uint32_t *fpscr, uint32_t a) {
    if (!(a & EXPONENT) && a << 1 && *fpscr & FLUSH_TO_ZERO) {
        *fpscr |= INPUT_DENORMAL;
        a &= FLOAT_SIGN;
    }
    float value;
    memcpy(&value, &a, sizeof value);
    return value;
}

static uint32_t invalid(uint32_t *fpscr) {
    *fpscr |= INVALID;
    return DEFAULT_NAN;
}

// For a result that is not a number: the first signalling operand, else the first quiet one.
static uint32_t choose_nan(uint32_t *fpscr, uint32_t a, uint32_t b, uint32_t c) {
    const uint32_t operands[] = {c, b, a};
    uint32_t chosen = 0;
    for (unsigned i = 0; i < 3; i++)
        if (is_signalling(operands[i]) || (is_nan(operands[i]) && !is_signalling(chosen)))
            chosen = operands[i];
    if (!chosen) return invalid(fpscr);
    if (is_signalling(chosen)) *fpscr |= INVALID;
    return *fpscr & DEFAULT_NAN_MODE ? DEFAULT_NAN : chosen | QUIET;
}

static double to_integral(double value, rounding_t rounding) {
    switch (rounding) {
    case ROUND_NEAREST: return nearbyint(value);
    case ROUND_UP: return ceil(value);
    case ROUND_DOWN: return floor(value);
    case ROUND_TO_ZERO: return trunc(value);
    default: return round(value);
    }
}

// The magnitude's pattern, for a finite value other than zero; it may be beyond the format.
static uint64_t round_to_format(uint32_t *flags, double value, format_t format,
                                rounding_t rounding) {
    int exponent = ilogb(value);
    bool tiny = exponent < format.lowest_exponent;
    if (tiny) exponent = format.lowest_exponent;
    double scaled = ldexp(value, format.fraction_bits - exponent);
    double rounded = to_integral(scaled, rounding);
    if (rounded != scaled) *flags |= tiny ? INEXACT | UNDERFLOW : INEXACT;
    return ((uint64_t)(exponent - format.lowest_exponent) << format.fraction_bits) +
           (uint64_t)fabs(rounded);
}

static uint32_t overflow(uint32_t *fpscr, bool negative, format_t format, rounding_t rounding) {
    *fpscr |= OVERFLOW | INEXACT;
    bool to_infinity = rounding == ROUND_NEAREST || rounding == (negative ? ROUND_DOWN : ROUND_UP);
    return format.infinity - !to_infinity;
}

static uint32_t pack_rounding(uint32_t *fpscr, double value, rounding_t rounding) {
    double size = fabs(value);
    if ((rounding == ROUND_NEAREST && size >= FLT_MIN && size <= FLT_MAX) || size == 0 ||
        isinf(value)) {
        float nearest = (float)value;
        if (nearest != value) *fpscr |= INEXACT;
        return pattern(nearest);
    }
    uint32_t sign = value < 0 ? FLOAT_SIGN : 0;
    if (size < FLT_MIN && *fpscr & FLUSH_TO_ZERO) {
        *fpscr |= UNDERFLOW;
        return sign;
    }
    uint64_t magnitude = round_to_format(fpscr, value, single, rounding);
    if (magnitude >= single.infinity) magnitude = overflow(fpscr, sign, single, rounding);
    return sign | (uint32_t)magnitude;
}

static uint32_t pack(uint32_t *fpscr, double value) {
    return pack_rounding(fpscr, value, fpscr_rounding(*fpscr));
}

// An inexact sum gets an odd last bit, so that rounding it again is the same as rounding once.
static double sum_to_odd(uint32_t fpscr, double a, double b) {
    double sum = a + b;
    if (sum == 0) return fpscr_rounding(fpscr) == ROUND_DOWN ? -(-a - b) : sum;
    if (!isfinite(sum)) return sum;
    double from_b = sum - a, error = (a - (sum - from_b)) + (b - from_b);
    if (error == 0) return sum;
    uint64_t word;
    memcpy(&word, &sum, sizeof word);
    word = (word - ((error < 0) != (sum < 0))) | 1;
    memcpy(&sum, &word, sizeof sum);
    return sum;
}

uint32_t float_add(uint32_t *fpscr, uint32_t a, uint32_t b, bool subtract) {
    double x = unpack(fpscr, a), y = unpack(fpscr, b);
    double sum = sum_to_odd(*fpscr, x, subtract ? -y : y);
    return isnan(sum) ? choose_nan(fpscr, a, b, 0) : pack(fpscr, sum);
}

uint32_t float_multiply(uint32_t *fpscr, uint32_t a, uint32_t b) {
    double x = unpack(fpscr, a), product = x * unpack(fpscr, b);
    return isnan(product) ? choose_nan(fpscr, a, b, 0) : pack(fpscr, product);
}

uint32_t float_divide(uint32_t *fpscr, uint32_t a, uint32_t b) {
    double x = unpack(fpscr, a), y = unpack(fpscr, b), quotient = x / y;
    if (isnan(quotient)) return choose_nan(fpscr, a, b, 0);
    if (y == 0 && !isinf(x)) *fpscr |= DIVIDED_BY_ZERO;
    return pack(fpscr, quotient);
}

uint32_t float_fused(uint32_t *fpscr, uint32_t addend, uint32_t a, uint32_t b) {
    double x = unpack(fpscr, a), product = x * unpack(fpscr, b);
    double sum = sum_to_odd(*fpscr, unpack(fpscr, addend), product);
    bool zero_by_infinity = isnan(product) && !is_nan(a) && !is_nan(b);
    if (zero_by_infinity && !is_signalling(addend)) return invalid(fpscr);
    return isnan(sum) ? choose_nan(fpscr, addend, a, b) : pack(fpscr, sum);
}

uint32_t float_root(uint32_t *fpscr, uint32_t a) {
    double x = unpack(fpscr, a);
    return x >= 0 ? pack(fpscr, sqrt(x)) : choose_nan(fpscr, a, 0, 0);
}

uint32_t float_extreme(uint32_t *fpscr, uint32_t a, uint32_t b, bool minimum) {
    double x = unpack(fpscr, a), y = unpack(fpscr, b);
    if (is_signalling(a) || is_signalling(b) || (is_nan(a) && is_nan(b)))
        return choose_nan(fpscr, a, b, 0);
    bool x_is_lower = x < y || (x == y && signbit(x));
    return pack(fpscr, isnan(y) || (!isnan(x) && x_is_lower == minimum) ? x : y);
}

unsigned float_compare(uint32_t *fpscr, uint32_t a, uint32_t b, bool nan_is_invalid) {
    enum { LESS = 0x8, EQUAL = 0x6, GREATER = 0x2, UNORDERED = 0x3 };
    double x = unpack(fpscr, a), y = unpack(fpscr, b);
    if (x == y) return EQUAL;
    if (!isunordered(x, y)) return x < y ? LESS : GREATER;
    if (nan_is_invalid || is_signalling(a) || is_signalling(b)) *fpscr |= INVALID;
    return UNORDERED;
}

uint32_t float_round(uint32_t *fpscr, uint32_t a, rounding_t rounding, bool flag_inexact) {
    if (is_nan(a)) return choose_nan(fpscr, a, 0, 0);
    double x = unpack(fpscr, a), rounded = to_integral(x, rounding);
    if (flag_inexact && rounded != x) *fpscr |= INEXACT;
    return pattern((float)rounded);
}

uint32_t float_to_fixed(uint32_t *fpscr, uint32_t a, fixed_format_t format, rounding_t rounding) {
    double scaled = ldexp(unpack(fpscr, a), format.fraction_bits);
    double rounded = to_integral(scaled, rounding);
    int64_t end = (int64_t)1 << (format.width - format.is_signed);
    int64_t lowest = format.is_signed ? -end : 0;
    if (rounded >= (double)lowest && rounded < (double)end) {
        if (rounded != scaled) *fpscr |= INEXACT;
        return (uint32_t)(int64_t)rounded;
    }
    *fpscr |= INVALID;
    if (is_nan(a)) return 0;
    return (uint32_t)(rounded < 0 ? lowest : end - 1);
}

uint32_t float_from_fixed(uint32_t *fpscr, uint32_t a, fixed_format_t format, rounding_t rounding) {
    int64_t range = (int64_t)1 << format.width, value = a & (range - 1);
    if (format.is_signed && value >= range / 2) value -= range;
    return pack_rounding(fpscr, ldexp((double)value, -format.fraction_bits), rounding);
}

// The alternative format has a further binade in place of infinities and NaNs.
static uint32_t half_magnitude(uint32_t *fpscr, double x) {
    bool alternative = *fpscr & ALTERNATIVE_HALF;
    format_t half = {10, -14, alternative ? HALF_SIGN : HALF_EXPONENT};
    if (x == 0) return 0;
    if (isinf(x) && !alternative) return half.infinity;
    uint32_t flags = 0;
    rounding_t rounding = fpscr_rounding(*fpscr);
    uint64_t magnitude = isinf(x) ? half.infinity : round_to_format(&flags, x, half, rounding);
    if (magnitude < half.infinity) {
        *fpscr |= flags;
        return (uint32_t)magnitude;
    }
    if (!alternative) return overflow(fpscr, x < 0, half, rounding);
    *fpscr |= INVALID;
    return half.infinity - 1;
}

uint16_t float_to_half(uint32_t *fpscr, uint32_t a) {
    uint32_t sign = a >> 16 & HALF_SIGN;
    if (!is_nan(a)) return (uint16_t)(sign | half_magnitude(fpscr, unpack(fpscr, a)));
    if (*fpscr & ALTERNATIVE_HALF) {
        *fpscr |= INVALID;
        return (uint16_t)sign;
    }
    uint32_t nan = choose_nan(fpscr, a, 0, 0);
    return (uint16_t)((nan >> 16 & HALF_SIGN) | (nan >> HALF_SHIFT & (HALF_SIGN - 1)));
}

uint32_t float_from_half(uint32_t *fpscr, uint16_t a) {
    uint32_t sign = (uint32_t)(a & HALF_SIGN) << 16, fraction = a & (2 * HALF_QUIET - 1);
    int exponent = (a & HALF_EXPONENT) >> 10;
    if ((a & HALF_EXPONENT) == HALF_EXPONENT && !(*fpscr & ALTERNATIVE_HALF)) {
        uint32_t special = sign | EXPONENT | fraction << HALF_SHIFT;
        return fraction ? choose_nan(fpscr, special, 0, 0) : special;
    }
    if (exponent) fraction += 2 * HALF_QUIET;
    return sign | pattern(ldexpf((float)fraction, (exponent ? exponent : 1) - 25));
}
