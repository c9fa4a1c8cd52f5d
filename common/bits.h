// Bit fields, masks, and the other small helpers of hot paths.
#pragma once

#include <stdint.h>
#include <string.h>

#define likely(condition) __builtin_expect(!!(condition), 1)
#define unlikely(condition) __builtin_expect(!!(condition), 0)
#define ALWAYS_INLINE static inline __attribute__((always_inline))

// Runs the statement that follows with `n` as each set bit's number, lowest first.
#define FOR_EACH_BIT(n, mask)                                                                      \
    for (uint64_t rest_##n = (mask), n; /* NOLINT(bugprone-macro-parentheses) */                   \
         rest_##n && ((n) = (uint64_t)__builtin_ctzll(rest_##n), 1); rest_##n &= rest_##n - 1)

// The low `count` bits, for a count of 0 to 32.
static inline uint32_t low_bits(unsigned count) { return (uint32_t)((UINT64_C(1) << count) - 1); }

// Bits high..low of a word, numbered as in the datasheets.
static inline uint32_t field(uint32_t word, unsigned high, unsigned low) {
    return word >> low & low_bits(high - low + 1);
}

static inline uint32_t rotate_left(uint32_t word, unsigned by) {
    return word << (by & 31) | word >> (-by & 31);
}

static inline uint32_t reverse_bits(uint32_t word) {
    word = (word & 0x55555555) << 1 | (word >> 1 & 0x55555555);
    word = (word & 0x33333333) << 2 | (word >> 2 & 0x33333333);
    word = (word & 0x0f0f0f0f) << 4 | (word >> 4 & 0x0f0f0f0f);
    return __builtin_bswap32(word);
}

// Round robin: the lowest bit of `requesting` above the one last served, or else its lowest.
static inline unsigned take_turn(uint8_t *last_served, unsigned requesting) {
    unsigned above = requesting & ~low_bits(*last_served + 1);
    return *last_served = (uint8_t)__builtin_ctz(above ? above : requesting);
}

// Like the chip, the host is little-endian.
ALWAYS_INLINE uint32_t read_bytes(const uint8_t *bytes, unsigned size) {
    uint16_t half;
    uint32_t word;
    if (size == 1) return *bytes;
    if (size == 2) {
        memcpy(&half, bytes, sizeof half);
        return half;
    }
    memcpy(&word, bytes, sizeof word);
    return word;
}

static inline uint64_t sooner(uint64_t a, uint64_t b) { return a < b ? a : b; }
static inline uint64_t later(uint64_t a, uint64_t b) { return a > b ? a : b; }
