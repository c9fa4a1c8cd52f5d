// Turns the XPT2046 samples that the DMA leaves in RAM into one steady reading.
#include "st7789_private.h"

enum { RESULT_BITS = 12, FULL_SCALE = (1 << RESULT_BITS) - 1 };

void st7789_forget_touch(st7789_t *lcd) {
    for (unsigned i = 0; i < ST7789_SAMPLES; i++) lcd->samples[i].z1_z2 = FULL_SCALE;
}

// The mean without the highest and the lowest. That also drops the one sample which may have been
// taken as the pen landed or left, or which the DMA is half-way through replacing.
static uint16_t trimmed_mean(const unsigned values[ST7789_SAMPLES]) {
    unsigned sum = 0, lowest = values[0], highest = values[0];
    for (unsigned i = 0; i < ST7789_SAMPLES; i++) {
        sum += values[i];
        if (values[i] < lowest) lowest = values[i];
        if (values[i] > highest) highest = values[i];
    }
    return (uint16_t)((sum - lowest - highest) / (ST7789_SAMPLES - 2));
}

static uint16_t to_pixel(int reading, int near_edge, int far_edge, int pixels) {
    int pixel = (reading - near_edge) * pixels / (far_edge - near_edge);
    return (uint16_t)(pixel < 0 ? 0 : pixel >= pixels ? pixels - 1 : pixel);
}

bool st7789_read_touch(const st7789_t *lcd, st7789_touch_t *touch) {
    const st7789_calibration_t *edges = &lcd->config.touch;
    unsigned x[ST7789_SAMPLES], y[ST7789_SAMPLES], pressure[ST7789_SAMPLES];
    for (unsigned i = 0; i < ST7789_SAMPLES; i++) {
        uint32_t x_y = lcd->samples[i].x_y, z1_z2 = lcd->samples[i].z1_z2;
        x[i] = x_y >> RESULT_BITS;
        y[i] = x_y & FULL_SCALE;
        pressure[i] = (z1_z2 >> RESULT_BITS) + FULL_SCALE - (z1_z2 & FULL_SCALE);
        if (!pressure[i] || pressure[i] < edges->min_pressure) return false;
    }
    touch->raw_x = trimmed_mean(x);
    touch->raw_y = trimmed_mean(y);
    touch->pressure = trimmed_mean(pressure);
    touch->x = to_pixel(edges->swap_axes ? touch->raw_y : touch->raw_x, edges->left, edges->right,
                        lcd->config.width);
    touch->y = to_pixel(edges->swap_axes ? touch->raw_x : touch->raw_y, edges->top, edges->bottom,
                        lcd->config.height);
    return true;
}
