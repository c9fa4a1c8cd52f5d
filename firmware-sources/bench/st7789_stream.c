// Two workloads. With DEPTH 16, one state machine sends pixels at divider 1, fed by DMA. With DEPTH
// 8, another looks each up in the palette through chained DMA, and a third samples the touch panel.
#include "bench/pattern.h"
#include "hardware/gpio.h"
#include "hardware/sync.h"
#include "st7789/st7789.h"

#ifndef DEPTH
#define DEPTH 16
#endif

enum { WIDTH = 240, HEIGHT = 320 };

static st7789_t lcd;
#if DEPTH == 16
static _Alignas(4) uint16_t picture[HEIGHT][WIDTH];
#else
static _Alignas(4) uint8_t picture[HEIGHT][WIDTH];
#endif

int main(void) {
    for (unsigned y = 0; y < HEIGHT; y++)
        for (unsigned x = 0; x < WIDTH; x++) picture[y][x] = pattern_noise(x, y);
    st7789_config_t config = st7789_waveshare_2_8();
    if (DEPTH == 16) {
        gpio_pull_up(config.touch_cs_pin);
        config.touch_cs_pin = ST7789_NO_PIN;
    }
    if (st7789_init(&lcd, &config) != ST7789_OK) return 1;
    st7789_set_depth(&lcd, DEPTH);
    for (unsigned i = 0; i < 256 && DEPTH == 8; i++) st7789_set_colour(&lcd, i, pattern_colour(i));
    st7789_set_backlight(&lcd, true);
    st7789_show(&lcd, picture);
    while (true) __wfi();
}
