// The pictures of the benchmark's workloads. The host includes this too, to verify them.
#pragma once

#include <stdint.h>

// As busy as a dithered photograph: every bit changes about half of the time.
static inline uint32_t pattern_noise(unsigned x, unsigned y) {
    uint32_t hash = (x + 1000 * y + 1) * 0x9e3779b1u;
    return (hash ^ hash >> 15) * 0x85ebca6bu >> 16;
}

// The colour of a palette entry, in RGB565 and as 0xRRGGBB.
static inline uint32_t pattern_colour_565(unsigned index) { return index * 0x9e37u & 0xffff; }

static inline uint32_t pattern_colour(unsigned index) {
    uint32_t colour = pattern_colour_565(index);
    return (colour >> 11) * 255 / 31 << 16 | (colour >> 5 & 63) * 255 / 63 << 8 |
           (colour & 31) * 255 / 31;
}
