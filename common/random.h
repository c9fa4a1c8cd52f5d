// Seeded pseudo-random numbers (SplitMix64), the same on every host.
#pragma once

#include <stdint.h>

static inline uint64_t random_mix(uint64_t x) {
    x = (x ^ (x >> 30)) * 0xbf58476d1ce4e5b9u;
    x = (x ^ (x >> 27)) * 0x94d049bb133111ebu;
    return x ^ (x >> 31);
}

static inline uint64_t random_next(uint64_t *seed) {
    return random_mix(*seed += 0x9e3779b97f4a7c15u);
}

// A number in 0..bound-1.
static inline uint32_t random_below(uint64_t *seed, uint32_t bound) {
    return (uint32_t)((random_next(seed) >> 32) * bound >> 32);
}
