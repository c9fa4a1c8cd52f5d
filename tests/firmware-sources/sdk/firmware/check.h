// The programs in this folder check themselves, and print "done" if all is well. They use only the
// Pico SDK's interface, so the Pico SDK itself can confirm what they expect.
#pragma once

#include <stdio.h>
#include <stdlib.h>

#include "pico/stdlib.h"

static inline void check_range(int line, int64_t value, int64_t min, int64_t max) {
    if (value < min || value > max)
        printf("line %d: %lld is outside %lld..%lld\n", line, value, min, max);
}

#define CHECK_RANGE(value, min, max)                                                               \
    check_range(__LINE__, (int64_t)(value), (int64_t)(min), (int64_t)(max))
#define CHECK_EQUAL(value, expected) CHECK_RANGE(value, expected, expected)
#define CHECK(condition) CHECK_EQUAL(!!(condition), 1)

#if PICO_RP2350
#define BY_CHIP(rp2040, rp2350) (rp2350)
#else
#define BY_CHIP(rp2040, rp2350) (rp2040)
#endif

static inline int done(void) {
    puts("done");
    stdio_flush();
    exit(0);
}
