// What `piolens frame` tells the ST7789 firmware beyond frame_request.h. The layout is the same on
// the host and on the chip.
#pragma once

#include <stdint.h>

enum { FRAME_WIDTH = 240, FRAME_HEIGHT = 320 };

// The order of frame_request_t.pins.
enum { PIN_SCL, PIN_SDA, PIN_CSX, PIN_DCX, PIN_SDO, PIN_RESX, PIN_BL, PIN_TP_CS, FRAME_PINS };

// The firmware's symbol for it is `frame_settings`.
typedef struct {
    uint32_t max_scl_hz, invert, madctl, depth;
    uint32_t palette[256]; // 0xRRGGBB, for depth 8
} frame_settings_t;
