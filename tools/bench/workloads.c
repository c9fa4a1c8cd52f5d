#include "tools/bench/workloads.h"

#include "firmware-sources/bench/pattern.h"

static bool ls021_pixel(unsigned x, unsigned y, const uint8_t *rgb) {
    uint32_t colour = pattern_noise(x, y);
    for (unsigned channel = 0; channel < 3; channel++)
        if (rgb[channel] != 85 * (colour >> 2 * channel & 3)) return false;
    return true;
}

static bool el640_pixel(unsigned x, unsigned y, const uint8_t *rgb) {
    return (rgb[0] > 127) == (pattern_noise(x, y) & 1);
}

static uint32_t as_565(const uint8_t *rgb) {
    return (uint32_t)(rgb[0] >> 3 << 11 | rgb[1] >> 2 << 5 | rgb[2] >> 3);
}

static bool direct_pixel(unsigned x, unsigned y, const uint8_t *rgb) {
    return as_565(rgb) == pattern_noise(x, y);
}

static bool palette_pixel(unsigned x, unsigned y, const uint8_t *rgb) {
    return as_565(rgb) == pattern_colour_565(pattern_noise(x, y) & 0xff);
}

const workload_t workloads[WORKLOADS] = {
    {"ls021", "LS021 full frames, back to back", "sharpie", "bench/ls021_frames.c", "ls021", "NONE",
     150, 150, 15000, 50, 200, ls021_pixel},
    {"el640", "EL at 120 Hz, a core drawing", "elterm", "bench/el640_drawing.c", "el640", "NONE",
     125, 350, 2000, 10, 25, el640_pixel},
    {"spi", "SPI at divider 1, fed by DMA", "waveshare-2.8", "bench/st7789_stream.c", "st7789",
     "DEPTH=16", 125, 200, 2000, 10, 25, direct_pixel},
    {"palette", "ST7789 palette mode with touch", "waveshare-2.8", "bench/st7789_stream.c",
     "st7789", "DEPTH=8", 125, 200, 1000, 6, 15, palette_pixel},
};

unsigned count_wrong_pixels(const workload_t *workload, picture_t picture) {
    unsigned wrong = 0;
    const uint8_t *rgb = picture.rgb;
    for (unsigned y = 0; y < picture.height; y++)
        for (unsigned x = 0; x < picture.width; x++, rgb += 3)
            wrong += !workload->pixel_is_right(x, y, rgb);
    return wrong;
}
