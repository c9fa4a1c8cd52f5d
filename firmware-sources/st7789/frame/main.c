// The firmware behind `piolens frame --panel st7789`. The processor sleeps, but for a look at the
// touch panel after each frame.
#include <stdio.h>
#include <stdlib.h>

#include "frame_request.h"
#include "hardware/dma.h"
#include "hardware/irq.h"
#include "hardware/sync.h"
#include "pico/stdlib.h"
#include "st7789/frame/settings.h"
#include "st7789/st7789.h"

frame_request_t __uninitialized_ram(frame_request);
frame_settings_t __uninitialized_ram(frame_settings);
uint16_t __uninitialized_ram(frame_picture)[FRAME_WIDTH * FRAME_HEIGHT];

static st7789_t lcd;

static void report_touch(void) {
    static st7789_touch_t last;
    st7789_touch_t touch = {0};
    bool pressed = st7789_read_touch(&lcd, &touch);
    if (pressed && (!last.pressure || touch.x != last.x || touch.y != last.y))
        printf("touch at %u,%u\n", touch.x, touch.y);
    if (!pressed && last.pressure) printf("touch released\n");
    last = touch;
}

static void on_frame(void) {
    dma_channel_acknowledge_irq0(st7789_frame_channel(&lcd));
    report_touch();
}

static st7789_config_t requested_config(void) {
    const int16_t *pins = frame_request.pins; // -1 becomes ST7789_NO_PIN
    st7789_config_t config = st7789_waveshare_2_8();
    config.scl_pin = (uint8_t)pins[PIN_SCL];
    config.sda_pin = (uint8_t)pins[PIN_SDA];
    config.csx_pin = (uint8_t)pins[PIN_CSX];
    config.dcx_pin = (uint8_t)pins[PIN_DCX];
    config.miso_pin = (uint8_t)pins[PIN_SDO];
    config.resx_pin = (uint8_t)pins[PIN_RESX];
    config.backlight_pin = (uint8_t)pins[PIN_BL];
    config.touch_cs_pin = (uint8_t)pins[PIN_TP_CS];
    config.max_scl_hz = frame_settings.max_scl_hz;
    config.invert = frame_settings.invert;
    config.madctl = (uint8_t)frame_settings.madctl;
    return config;
}

int main(void) {
    stdio_init_all();
    st7789_config_t config = requested_config();
    st7789_error_t error = st7789_init(&lcd, &config);
    if (error) {
        printf("the ST7789 driver cannot use this board: st7789_error_t %d\n", error);
        exit(2);
    }
    st7789_set_depth(&lcd, frame_settings.depth);
    for (unsigned i = 0; i < 256 && frame_settings.depth == 8; i++)
        st7789_set_colour(&lcd, i, frame_settings.palette[i]);
    st7789_set_backlight(&lcd, true);

    irq_set_exclusive_handler(DMA_IRQ_0, on_frame);
    irq_set_enabled(DMA_IRQ_0, true);
    dma_channel_set_irq0_enabled(st7789_frame_channel(&lcd), true);
    st7789_show(&lcd, frame_picture);
    while (true) __wfi();
}
