// What `piolens frame` asks of the firmware in each driver's frame/ folder. The host writes it, and
// the pictures, into RAM before the first instruction, so the firmware declares them with
// __uninitialized_ram(). The layout is the same on the host and on the chip.
#pragma once

#include <stdint.h>

enum { FRAME_REQUEST_PINS = 24, FRAME_REQUEST_LINE_WORDS = 16 };

// The firmware's symbol for it is `frame_request`.
typedef struct {
    uint32_t frames;   // how often to send the picture
    uint32_t mode;     // an index into the panel's modes
    uint32_t has_base; // send the base picture first, once and whole
    // The lines to send: line n is bit (n - 1) % 32 of word (n - 1) / 32.
    uint32_t lines[FRAME_REQUEST_LINE_WORDS];
    // GPIOs in the order of the panel's `signals`; -1 for one that the board lacks.
    int16_t pins[FRAME_REQUEST_PINS];
} frame_request_t;
