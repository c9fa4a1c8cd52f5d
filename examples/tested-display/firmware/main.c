// Paints an ST7789 blue through PIO, and adds a white bar when a button on GPIO 2 is pressed. The
// pins are those of a Waveshare Pico-ResTouch-LCD-2.8. It has run only in simulation.
#include <stdio.h>

#include "hardware/pio.h"
#include "pico/stdlib.h"
#include "serial.pio.h"

#ifndef RESET_WAIT_MS
#define RESET_WAIT_MS 121 // try 2, to see a test fail
#endif

enum { BUTTON = 2, DCX = 8, CSX, SCL, SDA, BACKLIGHT = 13, RESX = 15, TOUCH_CS };
enum { SLPOUT = 0x11, INVON = 0x21, DISPON = 0x29, CASET, RASET, RAMWR, COLMOD = 0x3a };
enum { SM = 0, WIDTH = 240, HEIGHT = 320, COLMOD_18_BITS = 0x66 };
enum { DIVIDER = 2 }; // two instructions a bit, so 31.25 MHz

volatile uint32_t bar_rgb = 0xffffff;

static void output(uint pin, bool level) {
    gpio_init(pin);
    gpio_put(pin, level);
    gpio_set_dir(pin, GPIO_OUT);
}

static void start_serial(void) {
    uint offset = pio_add_program(pio0, &serial_program);
    pio_sm_config config = serial_program_get_default_config(offset);
    sm_config_set_sideset_pins(&config, SCL);
    sm_config_set_out_pins(&config, SDA, 1);
    sm_config_set_out_shift(&config, false, true, 8);
    sm_config_set_clkdiv_int_frac(&config, DIVIDER, 0);
    pio_sm_set_consecutive_pindirs(pio0, SM, SCL, 2, true);
    pio_gpio_init(pio0, SCL);
    pio_gpio_init(pio0, SDA);
    pio_sm_init(pio0, SM, offset, &config);
    pio_sm_set_enabled(pio0, SM, true);
}

static void put(uint8_t byte) { pio_sm_put_blocking(pio0, SM, (uint32_t)byte << 24); }

// An empty FIFO is not enough: the last byte is still being shifted out.
static void wait_until_sent(void) {
    uint32_t stalled = 1u << (PIO_FDEBUG_TXSTALL_LSB + SM);
    pio0->fdebug = stalled;
    while (!(pio0->fdebug & stalled)) tight_loop_contents();
}

static void begin(uint8_t command) {
    gpio_put(CSX, false);
    gpio_put(DCX, false);
    put(command);
    wait_until_sent();
    gpio_put(DCX, true);
}

static void end(void) {
    wait_until_sent();
    gpio_put(CSX, true);
    busy_wait_us(1);
}

static void send(uint8_t command, const uint8_t *parameters, size_t count) {
    begin(command);
    for (size_t i = 0; i < count; i++) put(parameters[i]);
    end();
}

static void fill_rows(uint first, uint count, uint32_t rgb) {
    uint last = first + count - 1;
    send(CASET, (const uint8_t[]){0, 0, 0, WIDTH - 1}, 4);
    send(RASET, (const uint8_t[]){first >> 8, first & 0xff, last >> 8, last & 0xff}, 4);
    begin(RAMWR);
    for (uint i = 0; i < WIDTH * count; i++) {
        put(rgb >> 16 & 0xff);
        put(rgb >> 8 & 0xff);
        put(rgb & 0xff);
    }
    end();
}

static void start_panel(void) {
    output(CSX, true);
    output(TOUCH_CS, true);
    output(DCX, true);
    output(BACKLIGHT, true);
    output(RESX, false);
    start_serial();
    sleep_us(20);
    gpio_put(RESX, true);
    sleep_ms(RESET_WAIT_MS);
    send(SLPOUT, NULL, 0);
    sleep_ms(6);
    send(COLMOD, (const uint8_t[]){COLMOD_18_BITS}, 1);
    send(INVON, NULL, 0); // this glass shows true colours when inverted
    send(DISPON, NULL, 0);
}

int main(void) {
    stdio_init_all();
    gpio_init(BUTTON);
    gpio_pull_up(BUTTON);
    start_panel();
    fill_rows(0, HEIGHT, 0x0000ff);
    while (true) {
        while (gpio_get(BUTTON)) sleep_ms(1);
        puts("pressed");
        fill_rows(100, 20, bar_rgb);
        while (!gpio_get(BUTTON)) sleep_ms(1);
    }
}
