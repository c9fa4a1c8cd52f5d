// A driver for the Planar EL640.480-AM (640 x 480, one bit a pixel, dual scan) on RP2040 and
// RP2350. It has run only in simulation. docs/el640.md is its manual.
//
// It takes one state machine, 21 instructions and interrupt 0 of a PIO block, and two DMA channels.
// Refreshing and flipping pages need no core. Leave clk_sys alone until el640_deinit().
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "hardware/pio.h"

#ifdef __cplusplus
extern "C" {
#endif

enum { EL640_WIDTH = 640, EL640_HEIGHT = 480 };

typedef enum {
    EL640_OK,
    EL640_BAD_CLOCK, // no divider of clk_sys gives the frame rate
    EL640_BAD_PINS,
    EL640_NO_PIO, // no state machine or no room is free, or the block has a panel already
    EL640_NO_DMA,
} el640_status_t;

const char *el640_status_text(el640_status_t status);

// ---- Pictures ----

// A picture as it goes over the wire. Byte [y][i] has pixels 4i..4i+3 of row y in bits 0 to 3, and
// those of row y + 240 in bits 4 to 7. All zeros is dark.
typedef union {
    uint8_t bytes[EL640_HEIGHT / 2][EL640_WIDTH / 4];
    uint32_t words[EL640_HEIGHT / 2][EL640_WIDTH / 16];
} el640_frame_t;

// x and y count from 0. Outside the picture nothing is drawn, and dark is read.
void el640_set_pixel(el640_frame_t *frame, int x, int y, bool lit);
bool el640_get_pixel(const el640_frame_t *frame, int x, int y);
// From an ordinary bitmap's row, in which pixel x is bit x % 8 of byte x / 8.
void el640_set_row(el640_frame_t *frame, int y, const uint8_t bits[EL640_WIDTH / 8]);

// ---- The panel ----

typedef struct el640 el640_t;

// Start from el640_default_config(), so that fields added later have their defaults.
typedef struct {
    PIO pio;
    // All among GPIO 0..31.
    int cp2_pin;
    int ud3_pin; // then UD2, UD1, UD0, LD3, LD2, LD1 and LD0
    int cp1_pin; // then S
    unsigned frame_hz;
    // Called in an interrupt after the first line of each frame; or NULL. A page shown from here is
    // that of the next frame, so alternating pages makes greys.
    void (*on_frame)(el640_t *panel, void *context);
    void *context;
} el640_config_t;

// PIO0, 120 Hz, and the pins of the ELTerm board.
el640_config_t el640_default_config(void);

// Claims the hardware and drives every pin low. On failure it has touched nothing.
el640_status_t el640_init(el640_t *panel, const el640_config_t *config);
// Stops, and gives back what el640_init() claimed. The pins stay low.
void el640_deinit(el640_t *panel);

// Refreshes the panel from this page: at once if it is stopped, else from the next frame on.
void el640_show(el640_t *panel, const el640_frame_t *page);
// Until the page last shown has taken over, the one before it is still being read.
bool el640_is_flipping(const el640_t *panel);
void el640_wait_flip(const el640_t *panel); // sleeps until it has
// Sleeps until the frame under way is whole, and sends no more.
void el640_stop(el640_t *panel);

// ---- Private: here only so that an el640_t can be a static variable ----

struct el640 {
    el640_config_t config;
    uint8_t sm, offset, pixel_channel, page_channel;
    const el640_frame_t *volatile page; // the DMA reads it before each frame
    volatile bool running;
};

#ifdef __cplusplus
}
#endif
