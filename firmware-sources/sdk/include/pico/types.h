// Basic types. A point in time is a count of microseconds since boot.
#pragma once

#ifndef __ASSEMBLER__
#include <assert.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef unsigned int uint;
typedef uint64_t absolute_time_t;

#define ABSOLUTE_TIME_INITIALIZED_VAR(name, value) name = value
#define bool_to_bit(x) ((uint) !!(x))

static inline uint64_t to_us_since_boot(absolute_time_t t) { return t; }
static inline absolute_time_t from_us_since_boot(uint64_t us) { return us; }
static inline void update_us_since_boot(absolute_time_t *t, uint64_t us) { *t = us; }
#endif
