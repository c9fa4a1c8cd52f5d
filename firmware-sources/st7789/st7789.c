// Setting up, the panel's power sequence (ST7789VW datasheet table 9, 9.1.2, 9.1.11, 9.1.12) and
// the palette. It leaves the panel's voltages and gamma at their defaults.
#include "st7789_private.h"

#include <string.h>

#include "hardware/clocks.h"
#include "hardware/dma.h"
#include "hardware/gpio.h"
#include "pico/time.h"
#include "st7789.pio.h"

enum { RAM_COLUMNS = 240, RAM_ROWS = 320, MADCTL_MV = 0x20 };
enum { COLMOD_12_BIT = 0x53, COLMOD_16_BIT = 0x55 };

// The datasheet's 10 us, 5 ms and 120 ms, with room for a fast crystal.
enum { RESET_PULSE_US = 20, COMMAND_DELAY_MS = 6, SETTLE_MS = 121 };

// The XPT2046 acquires over three clocks and needs 1.5 us, and answers within 200 ns of a fall.
// That answer takes some cycles more to pass PIO's output and input registers.
enum { TOUCH_HALF_CLOCK_NS = 252, TOUCH_ANSWER_NS = 200, ROUND_TRIP_CYCLES = 5 };

static const pio_program_t *const programs[ST7789_MACHINES] = {
    [CONDUCTOR] = &st7789_conductor_program,
    [SENDER] = &st7789_sender_program,
    [LOOKUP] = &st7789_lookup_program,
};

st7789_config_t st7789_waveshare_2_8(void) {
    return (st7789_config_t){
        .pio = pio0,
        .dcx_pin = 8,
        .csx_pin = 9,
        .scl_pin = 10,
        .sda_pin = 11,
        .miso_pin = 12,
        .backlight_pin = 13,
        .resx_pin = 15,
        .touch_cs_pin = 16,
        .max_scl_hz = ST7789VW_MAX_SCL_HZ,
        .width = RAM_COLUMNS,
        .height = RAM_ROWS,
        .invert = true,
        .touch = {.left = 200, .right = 3900, .top = 200, .bottom = 3900, .min_pressure = 200},
    };
}

// The pins that PIO drives.
static uint32_t output_mask(const st7789_config_t *config) {
    uint32_t mask = 1u << config->scl_pin | 1u << config->sda_pin | 1u << config->csx_pin |
                    1u << config->dcx_pin;
    return config->touch_cs_pin == ST7789_NO_PIN ? mask : mask | 1u << config->touch_cs_pin;
}

static bool pins_are_usable(const st7789_config_t *config) {
    enum { REQUIRED = 4 };
    const uint8_t pins[] = {config->scl_pin,       config->sda_pin,     config->csx_pin,
                            config->dcx_pin,       config->miso_pin,    config->resx_pin,
                            config->backlight_pin, config->touch_cs_pin};
    uint32_t used = 0;
    for (unsigned i = 0; i < sizeof pins; i++) {
        if (i >= REQUIRED && pins[i] == ST7789_NO_PIN) continue;
        if (pins[i] >= 32 || pins[i] >= NUM_BANK0_GPIOS || (used >> pins[i] & 1)) return false;
        used |= 1u << pins[i];
    }
    if (config->touch_cs_pin != ST7789_NO_PIN && config->miso_pin == ST7789_NO_PIN) return false;
    uint32_t outputs = output_mask(config);
    return !(outputs >> __builtin_ctz(outputs) >> ST7789_LEVEL_BITS);
}

// A band must hold whole pairs of pixels.
static bool window_is_usable(const st7789_config_t *config) {
    bool turned = config->madctl & MADCTL_MV;
    unsigned pixels = (unsigned)config->width * config->height;
    return pixels && pixels % (2 * ST7789_BANDS) == 0 &&
           config->x + config->width <= (turned ? RAM_ROWS : RAM_COLUMNS) &&
           config->y + config->height <= (turned ? RAM_COLUMNS : RAM_ROWS);
}

static bool calibration_is_usable(const st7789_config_t *config) {
    const st7789_calibration_t *edges = &config->touch;
    return config->touch_cs_pin == ST7789_NO_PIN ||
           (edges->left != edges->right && edges->top != edges->bottom);
}

static uint32_t divide_up(uint64_t a, uint64_t b) { return (uint32_t)((a + b - 1) / b); }
static uint32_t larger(uint32_t a, uint32_t b) { return a > b ? a : b; }

static uint32_t cycles_in(uint32_t time_ns) {
    return divide_up((uint64_t)clock_get_hz(clk_sys) * time_ns, 1000000000u);
}

// Dividers are whole numbers, since a fraction would make some clocks shorter than the mean.
static uint32_t conductor_divider(uint32_t sender_divider) {
    uint32_t half_cycles =
        larger(cycles_in(TOUCH_HALF_CLOCK_NS), cycles_in(TOUCH_ANSWER_NS) + ROUND_TRIP_CYCLES);
    return divide_up(larger(half_cycles, sender_divider), st7789_conductor_TICKS_PER_HALF);
}

static void unclaim(const st7789_t *lcd, unsigned machines, unsigned channels) {
    for (unsigned i = 0; i < machines; i++) {
        pio_remove_program(lcd->config.pio, programs[i], lcd->offset[i]);
        pio_sm_unclaim(lcd->config.pio, lcd->sm[i]);
    }
    for (unsigned i = 0; i < channels; i++) dma_channel_unclaim(lcd->channel[i]);
}

static bool claim(st7789_t *lcd) {
    PIO pio = lcd->config.pio;
    unsigned machines = 0, channels = 0;
    for (; machines < ST7789_MACHINES && pio_can_add_program(pio, programs[machines]); machines++) {
        int sm = pio_claim_unused_sm(pio, false);
        if (sm < 0) break;
        lcd->sm[machines] = (uint8_t)sm;
        lcd->offset[machines] = (uint8_t)pio_add_program(pio, programs[machines]);
    }
    for (; channels < ST7789_CHANNELS; channels++) {
        int channel = dma_claim_unused_channel(false);
        if (channel < 0) break;
        lcd->channel[channels] = (uint8_t)channel;
    }
    if (machines == ST7789_MACHINES && channels == ST7789_CHANNELS) return true;
    unclaim(lcd, machines, channels);
    return false;
}

static void drive_low(unsigned pin) {
    if (pin == ST7789_NO_PIN) return;
    gpio_init(pin);
    gpio_set_dir(pin, GPIO_OUT);
}

static void reset_panel(const st7789_t *lcd) {
    if (lcd->config.resx_pin == ST7789_NO_PIN) {
        sleep_ms(SETTLE_MS); // it may be powering up, or waking for the program before this one
        st7789_bus_write(lcd, SWRESET, NULL, 0);
    } else {
        drive_low(lcd->config.resx_pin);
        sleep_us(RESET_PULSE_US);
        gpio_put(lcd->config.resx_pin, true);
    }
    sleep_ms(SETTLE_MS);
}

static void write_range(const st7789_t *lcd, uint8_t command, unsigned first, unsigned count) {
    unsigned last = first + count - 1;
    const uint8_t range[] = {first >> 8, first & 0xff, last >> 8, last & 0xff};
    st7789_bus_write(lcd, command, range, sizeof range);
}

static void start_panel(st7789_t *lcd) {
    // EPF = 2: red and blue get their sixth bit from their own top bit, instead of from green.
    static const uint8_t full_red_and_blue[] = {0x00, 0xe0};
    const st7789_config_t *config = &lcd->config;
    reset_panel(lcd);
    st7789_set_asleep(lcd, false);
    st7789_bus_write(lcd, RAMCTRL, full_red_and_blue, sizeof full_red_and_blue);
    st7789_bus_write(lcd, MADCTL, &config->madctl, 1);
    st7789_bus_write(lcd, config->invert ? INVON : INVOFF, NULL, 0);
    write_range(lcd, CASET, config->x, config->width);
    write_range(lcd, RASET, config->y, config->height);
    st7789_set_depth(lcd, 16);
    st7789_bus_write(lcd, DISPON, NULL, 0);
}

st7789_error_t st7789_init(st7789_t *lcd, const st7789_config_t *config) {
    if (!pins_are_usable(config)) return ST7789_BAD_PINS;
    if (!window_is_usable(config)) return ST7789_BAD_WINDOW;
    if (!calibration_is_usable(config)) return ST7789_BAD_TOUCH;
    if (!config->max_scl_hz) return ST7789_BAD_CLOCK;
    uint32_t sender_divider = divide_up(clock_get_hz(clk_sys), 2ull * config->max_scl_hz);
    if (sender_divider > UINT16_MAX) return ST7789_BAD_CLOCK;

    memset(lcd, 0, sizeof *lcd);
    lcd->config = *config;
    lcd->sender_divider = (uint16_t)sender_divider;
    if (!claim(lcd)) return ST7789_NO_RESOURCES;
    st7789_forget_touch(lcd);
    drive_low(config->backlight_pin);
    if (config->miso_pin != ST7789_NO_PIN) gpio_init(config->miso_pin);
    pio_interrupt_clear(config->pio, ST7789_FLAG_SEND);
    pio_interrupt_clear(config->pio, ST7789_FLAG_SENT);
    st7789_bus_start(lcd, output_mask(config), conductor_divider(sender_divider));
    start_panel(lcd);
    return ST7789_OK;
}

void st7789_deinit(st7789_t *lcd) {
    st7789_stop(lcd);
    pio_sm_set_enabled(lcd->config.pio, lcd->sm[CONDUCTOR], false);
    unclaim(lcd, ST7789_MACHINES, ST7789_CHANNELS);
}

st7789_error_t st7789_set_depth(st7789_t *lcd, unsigned depth) {
    if (!depth || depth > 16 || (depth & (depth - 1))) return ST7789_BAD_DEPTH;
    st7789_stop(lcd);
    lcd->depth = (uint8_t)depth;
    uint8_t colmod = depth < 8 ? COLMOD_12_BIT : COLMOD_16_BIT;
    st7789_bus_write(lcd, COLMOD, &colmod, 1);
    unsigned greys = depth < 16 ? 1u << depth : 0;
    for (unsigned i = 0; i < greys; i++)
        st7789_set_colour(lcd, i, i * 255 / (greys - 1) * 0x010101);
    return ST7789_OK;
}

static uint32_t round_colour(uint32_t rgb, unsigned red_blue_bits, unsigned green_bits) {
    uint32_t colour = 0;
    for (int shift = 16; shift >= 0; shift -= 8) {
        unsigned bits = shift == 8 ? green_bits : red_blue_bits;
        colour = colour << bits | ((rgb >> shift & 0xff) * ((1u << bits) - 1) + 127) / 255;
    }
    return colour;
}

// The sender shifts from a word's top. Below depth 8, word (a, b) holds pixel a and then pixel b.
void st7789_set_colour(st7789_t *lcd, unsigned index, uint32_t rgb) {
    enum { FIRST_SHIFT = 20, SECOND_SHIFT = 8, RGB444_MASK = 0xfff };
    if (lcd->depth == 16 || index >> lcd->depth) return;
    volatile uint32_t *table = lcd->colours;
    if (lcd->depth == 8) {
        table[index] = round_colour(rgb, 5, 6) << 16;
        return;
    }
    uint32_t colour = round_colour(rgb, 4, 4);
    for (unsigned other = 0; other < 1u << lcd->depth; other++) {
        volatile uint32_t *first = &table[index << lcd->depth | other];
        *first = (*first & ~((uint32_t)RGB444_MASK << FIRST_SHIFT)) | colour << FIRST_SHIFT;
        volatile uint32_t *second = &table[other << lcd->depth | index];
        *second = (*second & ~((uint32_t)RGB444_MASK << SECOND_SHIFT)) | colour << SECOND_SHIFT;
    }
}

void st7789_set_backlight(const st7789_t *lcd, bool on) {
    if (lcd->config.backlight_pin != ST7789_NO_PIN) gpio_put(lcd->config.backlight_pin, on);
}

// Returns the picture to go on with, if there is one.
static const void *pause_refresh(st7789_t *lcd) {
    const void *picture = lcd->picture;
    st7789_stop(lcd);
    return picture;
}

void st7789_command(st7789_t *lcd, uint8_t command, const uint8_t *parameters, size_t count) {
    const void *picture = pause_refresh(lcd);
    st7789_bus_write(lcd, command, parameters, count);
    st7789_show(lcd, picture);
}

uint32_t st7789_read_id(st7789_t *lcd) {
    if (lcd->config.miso_pin == ST7789_NO_PIN) return 0;
    const void *picture = pause_refresh(lcd);
    uint32_t id = st7789_bus_read_id(lcd);
    st7789_show(lcd, picture);
    return id;
}

// Commands may follow after 5 ms, but the opposite change only after 120 ms.
void st7789_set_asleep(st7789_t *lcd, bool asleep) {
    const void *picture = pause_refresh(lcd);
    sleep_until(lcd->settled_at);
    st7789_bus_write(lcd, asleep ? SLPIN : SLPOUT, NULL, 0);
    lcd->settled_at = make_timeout_time_ms(SETTLE_MS);
    sleep_ms(COMMAND_DELAY_MS);
    st7789_show(lcd, picture);
}
