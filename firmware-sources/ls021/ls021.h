// A driver for the Sharp LS021B7DD02 (240 x 320, 64 colours) on RP2040 and RP2350, after Sharp's
// specification LCP-0620032D. It has run only in simulation. docs/ls021-driver.md is its manual.
//
// It takes one whole PIO block with its interrupt 0, three DMA channels, and the PWM slices of the
// VCOM and VA pins. Use one panel from one core, and leave clk_sys alone until ls021_deinit().
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "hardware/pio.h"

#ifdef __cplusplus
extern "C" {
#endif

enum { LS021_WIDTH = 240, LS021_HEIGHT = 320, LS021_NO_PIN = -1 };

typedef enum {
    LS021_OK,
    LS021_NO_LINES,  // the set is empty or nothing changed: no frame, and so no callback
    LS021_BUSY,      // a frame is under way
    LS021_OFF,       // ls021_power_on() comes first
    LS021_BAD_CLOCK, // no whole number of clk_sys cycles lasts 330 to 340 ns
    LS021_BAD_PINS,
    LS021_NO_PIO, // a state machine or an instruction of the block is in use
    LS021_NO_DMA,
} ls021_status_t;

const char *ls021_status_text(ls021_status_t status);

// ---- Pictures ----

// A picture as it goes over the wire: for each line 120 bytes of MSBs, then 120 of LSBs. A byte is
// two pixels, with R0, R1, G0, G1, B0, B1 in bits 0 to 5. All zeros is black.
typedef union {
    uint8_t bytes[LS021_HEIGHT][LS021_WIDTH];
    uint32_t words[LS021_HEIGHT][LS021_WIDTH / 4];
} ls021_frame_t;

// Each channel is 0..3.
#define LS021_RGB(red, green, blue) ((uint8_t)((red) | (green) << 2 | (blue) << 4))

// x and y count from 0. Outside the picture nothing is drawn, and black is read.
void ls021_set_pixel(ls021_frame_t *frame, int x, int y, uint8_t colour);
uint8_t ls021_get_pixel(const ls021_frame_t *frame, int x, int y);

// A set of lines; all zeros is empty. Lines count from 1, as in the datasheet: line = y + 1.
typedef struct {
    uint32_t words[LS021_HEIGHT / 32]; // line n is bit (n - 1) % 32 of word (n - 1) / 32
} ls021_lines_t;

// Adds first..last. False, with nothing added, unless 1 <= first <= last <= 320.
bool ls021_lines_add(ls021_lines_t *lines, unsigned first, unsigned last);
// Adds the lines in which two pictures differ.
void ls021_lines_add_changes(ls021_lines_t *lines, const ls021_frame_t *a, const ls021_frame_t *b);
bool ls021_lines_has(const ls021_lines_t *lines, unsigned line);

// ---- The panel ----

typedef struct ls021 ls021_t;

// Start from ls021_default_config(), so that fields added later have their defaults.
typedef struct {
    PIO pio;
    // These four are among GPIO 0..31.
    int intb_pin; // then GSP and GCK
    int gen_pin;
    int bsp_pin; // then BCK
    int r0_pin;  // then R1, G0, G1, B0 and B1
    // VB is wired to VCOM. Both LS021_NO_PIN if something else makes the three.
    int vcom_pin, va_pin;
    int vdd2_pin;          // high turns the 5 V supply on; or LS021_NO_PIN
    uint32_t vdd2_rise_us; // how long that supply takes to settle
    // Called in the interrupt that ends each frame sent, and may send the next; or NULL.
    void (*on_done)(ls021_t *panel, void *context);
    void *context;
} ls021_config_t;

// PIO0, and the pins of the Sharpie board.
ls021_config_t ls021_default_config(void);

// Claims the hardware and drives every pin low. On failure it has touched nothing.
ls021_status_t ls021_init(ls021_t *panel, const ls021_config_t *config);
// Powers the panel off, and gives back what ls021_init() claimed. The pins stay low.
void ls021_deinit(ls021_t *panel);

// The datasheet's sequences, each with its black frame. They sleep for some 80 ms, so they are not
// for interrupt handlers. If the panel is already in that state they do nothing.
void ls021_power_on(ls021_t *panel);
void ls021_power_off(ls021_t *panel);

// Each starts a frame and returns. The lines being sent must not change until it is done; `lines`
// and `shown` are free at once.
ls021_status_t ls021_send_frame(ls021_t *panel, const ls021_frame_t *frame);
ls021_status_t ls021_send_lines(ls021_t *panel, const ls021_frame_t *frame,
                                const ls021_lines_t *lines);
ls021_status_t ls021_send_changes(ls021_t *panel, const ls021_frame_t *frame,
                                  const ls021_frame_t *shown);

bool ls021_is_busy(const ls021_t *panel);
void ls021_wait(const ls021_t *panel); // sleeps until it is not busy

// ---- Private: here only so that an ls021_t can be a static variable ----

// Every second line is the worst case: 160 ranges, of three steps and two blocks each.
enum { LS021_MAX_STEPS = 3 * LS021_HEIGHT / 2 + 24, LS021_MAX_BLOCKS = LS021_HEIGHT + 1 };

typedef struct {
    uint16_t tick_cycles, fast_half_cycles;
    uint16_t idle_half_ticks, intb_hold_ticks, pulse_ticks;
} ls021_timing_t;

typedef struct {
    uint32_t word_count;
    const uint32_t *words;
} ls021_block_t;

struct ls021 {
    ls021_config_t config;
    ls021_timing_t timing;
    uint8_t gate_offset, source_offset, skip_offset;
    uint8_t step_channel, block_channel, pixel_channel;
    uint16_t vcom_period;
    volatile bool powered, busy;
    uint32_t steps[LS021_MAX_STEPS];
    ls021_block_t blocks[LS021_MAX_BLOCKS];
    uint32_t zeros[LS021_WIDTH / 2 / 4];
};

#ifdef __cplusplus
}
#endif
