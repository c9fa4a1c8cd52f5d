// One of a core's two interpolators (RP2040 datasheet 2.3.1.6; RP2350 datasheet 3.1.10).
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum { INTERPOLATOR_BYTES = 0x40 };

typedef struct {
    unsigned number; // 0 can blend, 1 can clamp
    bool rotates;    // the RP2350 rotates where the RP2040 shifts
    uint32_t accum[2], base[3], ctrl[2];
} interpolator_t;

uint32_t interpolator_read(interpolator_t *interp, uint32_t offset);
void interpolator_write(interpolator_t *interp, uint32_t offset, uint32_t value);
