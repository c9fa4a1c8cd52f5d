#include "common/units.h"

#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

// digits x 10^exponent
typedef struct {
    bool negative;
    uint64_t digits;
    int exponent;
} decimal_t;

typedef struct {
    const char *name;
    int exponent;
} unit_t;

static const unit_t time_units[] = {
    {"s", 12},      {"sec", 12}, {"ms", 9}, {"us", 6}, {"\u00b5s", 6},
    {"\u03bcs", 6}, {"ns", 3},   {"ps", 0}, {0},
};
static const unit_t rate_units[] = {
    {"", 0},     {"Hz", 0},   {"kHz", 3},  {"MHz", 6},   {"GHz", 9},   {"k", 3},
    {"M", 6},    {"G", 9},    {"S/s", 0},  {"kS/s", 3},  {"MS/s", 6},  {"GS/s", 9},
    {"ksps", 3}, {"Msps", 6}, {"Gsps", 9}, {"kSa/s", 3}, {"MSa/s", 6}, {0},
};

static bool is_digit(char c) { return c >= '0' && c <= '9'; }

// Word processors and spreadsheets put no-break spaces before units.
static const char *skip_spaces(const char *at) {
    static const char *const spaces[] = {" ", "\t", "\u00a0", "\u2009", "\u202f"};
    for (size_t i = 0; i < sizeof spaces / sizeof *spaces;) {
        size_t length = strlen(spaces[i]);
        if (strncmp(at, spaces[i++], length) != 0) continue;
        at += length;
        i = 0;
    }
    return at;
}

static const char *scan_digits(const char *at, decimal_t *number, bool fraction) {
    for (; is_digit(*at); at++) {
        bool fits = number->digits < UINT64_MAX / 10 - 1;
        if (fits) number->digits = number->digits * 10 + (uint64_t)(*at - '0');
        if (abs(number->exponent) < 1000) number->exponent += !fits - fraction;
    }
    return at;
}

static const char *scan_exponent(const char *at, decimal_t *number) {
    if (*at != 'e' && *at != 'E') return at;
    if (!is_digit(at[1 + (at[1] == '-' || at[1] == '+')])) return at;
    char *end;
    long exponent = strtol(at + 1, &end, 10);
    if (exponent > 1000) exponent = 1000;
    if (exponent < -1000) exponent = -1000;
    number->exponent += (int)exponent;
    return end;
}

// Returns the text after the number, or NULL.
static const char *scan_decimal(const char *text, decimal_t *number, problem_t *problem) {
    static const char minus_sign[] = "\u2212";
    const char *at = skip_spaces(text);
    bool typeset_minus = strncmp(at, minus_sign, strlen(minus_sign)) == 0;
    *number = (decimal_t){.negative = *at == '-' || typeset_minus};
    at += typeset_minus ? strlen(minus_sign) : *at == '-' || *at == '+';
    if (!is_digit(at[*at == '.'])) {
        problem_set(problem, "\"%s\" does not start with a number", text);
        return NULL;
    }
    at = scan_digits(at, number, false);
    if (*at == ',' && number->digits && number->digits < 1000 &&
        strspn(at + 1, "0123456789") == 3) {
        problem_set(problem,
                    "the comma in \"%s\" could mark thousands or decimals; leave it out, or use a "
                    "point",
                    text);
        return NULL;
    }
    if ((*at == '.' && at[1] != '.') || (*at == ',' && is_digit(at[1])))
        at = scan_digits(at + 1, number, true);
    return skip_spaces(scan_exponent(at, number));
}

static const unit_t *find_unit(const unit_t *units, const char *text) {
    for (; units->name; units++) {
        size_t length = strlen(units->name);
        if (strncasecmp(text, units->name, length) == 0 && !*skip_spaces(text + length))
            return units;
    }
    return NULL;
}

bool units_parse_signed_time(const char *text, int64_t *time_ps, problem_t *problem) {
    decimal_t number;
    const char *rest = scan_decimal(text, &number, problem);
    if (!rest) return false;
    const unit_t *unit = find_unit(time_units, rest);
    if (!unit && (*rest || number.digits))
        return problem_set(problem, "\"%s\" needs one of the units s, ms, us, ns and ps", text);
    int exponent = unit ? number.exponent + unit->exponent : 0;
    uint64_t ps = number.digits;
    for (; exponent < 0; exponent++) ps = exponent == -1 ? (ps + 5) / 10 : ps / 10;
    for (; exponent > 0 && ps <= INT64_MAX / 10; exponent--) ps *= 10;
    if (exponent > 0 || ps > INT64_MAX)
        return problem_set(problem, "\"%s\" is longer than the limit of 106 days", text);
    *time_ps = number.negative ? -(int64_t)ps : (int64_t)ps;
    return true;
}

bool units_parse_time(const char *text, uint64_t *time_ps, problem_t *problem) {
    int64_t signed_ps = 0;
    if (!units_parse_signed_time(text, &signed_ps, problem)) return false;
    if (signed_ps < 0) return problem_set(problem, "\"%s\" must not be negative", text);
    *time_ps = (uint64_t)signed_ps;
    return true;
}

bool units_parse_rate(const char *text, double *rate_hz, problem_t *problem) {
    decimal_t number;
    const char *rest = scan_decimal(text, &number, problem);
    if (!rest) return false;
    const unit_t *unit = find_unit(rate_units, rest);
    if (!unit)
        return problem_set(problem, "\"%s\" needs one of the units Hz, kHz, MHz and GHz", text);
    int exponent = number.exponent + unit->exponent;
    double scale = 1;
    for (int i = 0; i < abs(exponent) && i < 100; i++) scale *= 10;
    double hz = exponent < 0 ? (double)number.digits / scale : (double)number.digits * scale;
    if (number.negative || hz < 1e-6 || hz > 1e12)
        return problem_set(problem, "\"%s\" must be above zero and at most 1000 GHz", text);
    *rate_hz = hz;
    return true;
}

bool units_parse_integer(const char *text, int64_t min, int64_t max, int64_t *value,
                         problem_t *problem) {
    const char *at = skip_spaces(text);
    bool negative = *at == '-';
    at += *at == '-' || *at == '+';
    int base = 10;
    if (strncasecmp(at, "0x", 2) == 0) base = 16;
    if (strncasecmp(at, "0b", 2) == 0) base = 2;
    if (base != 10) at += 2;
    char *end;
    errno = 0;
    long long magnitude = strtoll(at, &end, base);
    if (!isxdigit((unsigned char)*at) || end == at || *skip_spaces(end))
        return problem_set(problem, "\"%s\" is not a whole number", text);
    int64_t number = negative ? -magnitude : magnitude;
    if (errno == ERANGE || number < min || number > max)
        return problem_set(problem, "%s is outside %" PRId64 "..%" PRId64, text, min, max);
    *value = number;
    return true;
}

static uint64_t magnitude_of(int64_t value) {
    return value < 0 ? -(uint64_t)value : (uint64_t)value;
}

typedef struct {
    char text[28];
} figure_t;

// value / scale with up to three decimals. printf's %f would follow the locale.
static figure_t figure(int64_t value, uint64_t scale) {
    uint64_t whole = magnitude_of(value) / scale;
    uint64_t thousandths = (magnitude_of(value) % scale * 1000 + scale / 2) / scale;
    figure_t out;
    snprintf(out.text, sizeof out.text, "%s%" PRIu64 ".%03u", value < 0 ? "-" : "",
             whole + thousandths / 1000, (unsigned)(thousandths % 1000));
    char *end = out.text + strlen(out.text);
    while (end[-1] == '0') end--;
    end[end[-1] == '.' ? -1 : 0] = '\0';
    return out;
}

// The index of the largest of five units, a thousand apart, that leaves a whole part.
static unsigned pick_unit(uint64_t value, uint64_t *scale) {
    unsigned index = 0;
    for (*scale = 1; index < 4 && value / *scale >= 1000; *scale *= 1000) index++;
    return index;
}

units_text_t units_time_range(int64_t min_ps, int64_t max_ps) {
    static const char *const names[] = {"ps", "ns", "us", "ms", "s"};
    uint64_t scale, other_scale;
    unsigned unit = pick_unit(magnitude_of(min_ps), &scale);
    unsigned other = pick_unit(magnitude_of(max_ps), &other_scale);
    if (min_ps == 0) {
        unit = other = max_ps ? other : 1;
        scale = other_scale;
    }
    figure_t low = figure(min_ps, scale), high = figure(max_ps, other_scale);
    units_text_t out;
    if (unit != other)
        snprintf(out.text, sizeof out.text, "%s %s..%s %s", low.text, names[unit], high.text,
                 names[other]);
    else if (strcmp(low.text, high.text) != 0)
        snprintf(out.text, sizeof out.text, "%s..%s %s", low.text, high.text, names[unit]);
    else
        snprintf(out.text, sizeof out.text, "%s %s", low.text, names[unit]);
    return out;
}

units_text_t units_time(int64_t time_ps) { return units_time_range(time_ps, time_ps); }

units_text_t units_rate(double rate_hz) {
    static const char *const names[] = {"mHz", "Hz", "kHz", "MHz", "GHz"};
    int64_t millihertz = rate_hz > 0 && rate_hz < 1e15 ? (int64_t)(rate_hz * 2000 + 1) / 2 : 0;
    uint64_t scale;
    unsigned unit = pick_unit(millihertz < 1000 ? 1000 : (uint64_t)millihertz, &scale);
    units_text_t out;
    snprintf(out.text, sizeof out.text, "%s %s", figure(millihertz, scale).text, names[unit]);
    return out;
}

units_text_t units_count(uint64_t count) {
    char digits[24];
    int length = snprintf(digits, sizeof digits, "%" PRIu64, count);
    units_text_t out = {0};
    char *at = out.text;
    for (int i = 0; i < length; i++) {
        if (i && (length - i) % 3 == 0) *at++ = ',';
        *at++ = digits[i];
    }
    return out;
}
