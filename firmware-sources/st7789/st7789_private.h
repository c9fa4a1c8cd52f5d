// What the files of the ST7789 driver share.
#pragma once

#include "st7789.h"

enum { CONDUCTOR, SENDER, LOOKUP }; // state machines

// Commands (ST7789VW datasheet 9.1).
enum {
    SWRESET = 0x01,
    RDDID = 0x04,
    SLPIN = 0x10,
    SLPOUT = 0x11,
    INVOFF = 0x20,
    INVON = 0x21,
    DISPON = 0x29,
    CASET = 0x2a,
    RASET = 0x2b,
    RAMWR = 0x2c,
    MADCTL = 0x36,
    COLMOD = 0x3a,
    RAMWRC = 0x3c,
    RAMCTRL = 0xb0,
};

static inline bool st7789_has_touch(const st7789_t *lcd) {
    return lcd->config.touch_cs_pin != ST7789_NO_PIN;
}

static inline unsigned st7789_pixels(const st7789_t *lcd) {
    return (unsigned)lcd->config.width * lcd->config.height;
}

// The conductor. Apart from st7789_bus_script(), these need the refresh to be stopped.
void st7789_bus_start(st7789_t *lcd, uint32_t output_mask, unsigned divider);
void st7789_bus_release(const st7789_t *lcd); // waits for the script's end, and raises the selects
void st7789_bus_write(const st7789_t *lcd, uint8_t command, const uint8_t *data, size_t count);
uint32_t st7789_bus_read_id(const st7789_t *lcd);

// Writes the script of a band: a touch sample, the command, then pixels. Returns its length.
unsigned st7789_bus_script(const st7789_t *lcd, uint32_t *script, uint8_t command);

void st7789_forget_touch(st7789_t *lcd);
