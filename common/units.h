// Times, rates and whole numbers, as people write and read them. A parser's message quotes the
// text and gives the cause; the caller adds the file and line, or the option.
#pragma once

#include <stdint.h>

#include "common/problem.h"

// "60ms", "1.5 us", "2,5 µs", "1e-3 s": s, ms, us (or with either Unicode mu), ns, ps. Exact, then
// rounded to a picosecond; at most INT64_MAX ps. Only zero needs no unit. "1,500 ns" is refused,
// as its comma has two readings.
bool units_parse_time(const char *text, uint64_t *time_ps, problem_t *problem);
bool units_parse_signed_time(const char *text, int64_t *time_ps, problem_t *problem);
// "24MHz", "0.75 MHz", "120 Hz", "24 MS/s", "24M"; a bare number is in hertz.
bool units_parse_rate(const char *text, double *rate_hz, problem_t *problem);
// Decimal, or hexadecimal after 0x, or binary after 0b.
bool units_parse_integer(const char *text, int64_t min, int64_t max, int64_t *value,
                         problem_t *problem);

// Returned by value, so that it can be an argument: printf("%s", units_time(ps).text).
typedef struct {
    char text[72];
} units_text_t;

// Up to three decimals, in the largest unit that leaves a whole part: "666.667 ns", "60 ms".
units_text_t units_time(int64_t time_ps);
units_text_t units_time_range(int64_t min_ps, int64_t max_ps); // "265.98..274.04 us"
units_text_t units_rate(double rate_hz);                       // "118.2 Hz", "24 MHz"
units_text_t units_count(uint64_t count);                      // "79,484"
