// A driver for an ST7789 panel, and an XPT2046 touch controller on the same SPI bus, for RP2040 and
// RP2350. Once a picture is shown, PIO and DMA refresh it and sample the touch panel for ever,
// with no processor time and no interrupts. It has run only in simulation.
//
// It takes three state machines, 18 instructions and IRQ flags 6 and 7 of one PIO block, and seven
// DMA channels. Other programs in that block cannot drive pins that lie between its outputs.
// Call it from one core at a time. docs/st7789-driver.md has an example.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "hardware/pio.h"
#include "pico/time.h"

#ifdef __cplusplus
extern "C" {
#endif

#define ST7789_NO_PIN 0xff
#define ST7789VW_MAX_SCL_HZ 62500000u
#define ST7789V_MAX_SCL_HZ 15151515u

typedef enum {
    ST7789_OK,
    ST7789_BAD_PINS,     // missing, used twice, above GPIO 31, or outputs more than 26 apart
    ST7789_BAD_WINDOW,   // outside the panel's RAM, or not a multiple of 16 pixels in all
    ST7789_BAD_CLOCK,    // no divider brings SCL down to max_scl_hz
    ST7789_BAD_TOUCH,    // opposite edges of the calibration are equal
    ST7789_BAD_DEPTH,    // not 1, 2, 4, 8 or 16
    ST7789_NO_RESOURCES, // state machines, instruction memory or DMA channels are taken
} st7789_error_t;

typedef struct {
    uint16_t left, right, top, bottom; // the readings at the window's edges, in either order
    bool swap_axes;                    // the Y plate runs across the window
    uint16_t min_pressure;             // as st7789_touch_t.pressure
} st7789_calibration_t;

typedef struct {
    PIO pio;
    uint8_t scl_pin, sda_pin, csx_pin, dcx_pin;
    uint8_t miso_pin, resx_pin, backlight_pin, touch_cs_pin; // each may be ST7789_NO_PIN
    uint32_t max_scl_hz;
    uint16_t x, y, width, height; // the window that is refreshed, as MADCTL turns it
    uint8_t madctl;
    bool invert; // IPS glass needs INVON for true colours
    st7789_calibration_t touch;
} st7789_config_t;

typedef struct {
    uint16_t x, y;         // a pixel of the window
    uint16_t raw_x, raw_y; // 0..4095
    uint16_t pressure;     // Z1 + 4095 - Z2, which is near 0 when untouched
} st7789_touch_t;

enum {
    ST7789_BANDS = 8,   // of a frame; the touch panel is sampled before each
    ST7789_SAMPLES = 4, // that a touch reading is filtered over
    ST7789_SCRIPT_WORDS = 80,
    ST7789_MACHINES = 3,
    ST7789_CHANNELS = 7,
};

// Private. The DMA works on it in place, so it must not move, and is best made static.
typedef struct {
    uint32_t colours[256] __attribute__((aligned(1024)));
    const uint32_t *volatile band_scripts[ST7789_BANDS] __attribute__((aligned(32)));
    volatile struct { uint32_t x_y, z1_z2; } samples[ST7789_SAMPLES] __attribute__((aligned(32)));
    const void *volatile picture; // NULL while stopped
    uint32_t first_script[ST7789_SCRIPT_WORDS], later_script[ST7789_SCRIPT_WORDS];
    st7789_config_t config;
    uint8_t sm[ST7789_MACHINES], offset[ST7789_MACHINES], channel[ST7789_CHANNELS];
    uint8_t lowest_pin, depth;
    uint16_t sender_divider;
    absolute_time_t settled_at; // from the last SLPIN or SLPOUT
} st7789_t;

// The Waveshare Pico-ResTouch-LCD-2.8, upright, on PIO0. Each touch panel needs its own
// calibration.
st7789_config_t st7789_waveshare_2_8(void);

// Resets and wakes the panel, which takes about 130 ms. The depth is 16 and the backlight is off.
// Set the system clock first. After an error nothing is claimed.
st7789_error_t st7789_init(st7789_t *lcd, const st7789_config_t *config);
void st7789_deinit(st7789_t *lcd); // the panel keeps its picture

// Stops refreshing, and sets the bits a pixel. At 16 a pixel is a uint16_t of RGB565. Below that
// it is an index into the palette, which starts as greys from black to white. Pixels are packed
// from a byte's top bit, with no gap between rows.
st7789_error_t st7789_set_depth(st7789_t *lcd, unsigned depth);

// Sets an entry of the palette to 0xRRGGBB, at once. It is rounded to RGB565 at depth 8, and to
// RGB444 below. An index beyond the depth is ignored.
void st7789_set_colour(st7789_t *lcd, unsigned index, uint32_t rgb);

// Starts refreshing from this picture, or flips to it when the frame in progress ends.
void st7789_show(st7789_t *lcd, const void *picture);
void st7789_wait_for_flip(const st7789_t *lcd);  // until the picture shown before is free
void st7789_wait_for_frame(const st7789_t *lcd); // until the DMA next reads a frame's last pixel
void st7789_stop(st7789_t *lcd);                 // waits for the frame in progress

// This DMA channel raises its interrupt after each frame, for programs that enable it in place of
// calling st7789_wait_for_frame().
unsigned st7789_frame_channel(const st7789_t *lcd);

// Whether the panel was pressed in each of the last samples, and if so where. It never waits.
// Samples are taken only while a picture is being refreshed.
bool st7789_read_touch(const st7789_t *lcd, st7789_touch_t *touch);

void st7789_set_backlight(const st7789_t *lcd, bool on);

// These three use the bus between two frames. Commands must leave the window and COLMOD as they
// are.
void st7789_command(st7789_t *lcd, uint8_t command, const uint8_t *parameters, size_t count);
uint32_t st7789_read_id(st7789_t *lcd);             // 0x858552; 0 with no MISO pin
void st7789_set_asleep(st7789_t *lcd, bool asleep); // takes 6 ms, or up to 127 soon after the last

#ifdef __cplusplus
}
#endif
