// Everything on the bus but pixels, as scripts for the conductor in st7789.pio: commands and ID
// reads (ST7789VW datasheet 8.4), and touch conversions in 15-clock mode (ADS7846 figure 12).
#include "st7789_private.h"

#include "st7789.pio.h"

enum { NOBODY = 0, PANEL = 1, TOUCH = 2, DATA = 4, ONE = 8 }; // who is selected; D/CX; SDA

// Both an ID and a pair of touch results fill this many bits, so one autopush serves both.
enum { REPLY_BITS = 24 };

// Control bytes: 12 bits, differential, powered down in between.
static const uint8_t conversions[] = {0xd0, 0x90, 0xb0, 0xc0}; // X, Y, Z1, Z2
enum {
    CONVERSION_CLOCKS = 15,
    CLOCKS_BEFORE_RESULT = 9,
    RESULT_BITS = 12,
    TOUCH_CLOCKS = (sizeof conversions - 1) * CONVERSION_CLOCKS + CLOCKS_BEFORE_RESULT + RESULT_BITS
};

static uint32_t levels(const st7789_t *lcd, unsigned lines) {
    const st7789_config_t *config = &lcd->config;
    uint32_t high = 0;
    if (!(lines & PANEL)) high |= 1u << config->csx_pin;
    if (!(lines & TOUCH) && st7789_has_touch(lcd)) high |= 1u << config->touch_cs_pin;
    if (lines & DATA) high |= 1u << config->dcx_pin;
    if (lines & ONE) high |= 1u << config->sda_pin;
    return high;
}

static uint32_t step(const st7789_t *lcd, unsigned lines, unsigned routine) {
    uint32_t address = lcd->offset[CONDUCTOR] + routine;
    return levels(lcd, lines) >> lcd->lowest_pin | address << ST7789_LEVEL_BITS;
}

static uint32_t rest(const st7789_t *lcd, unsigned lines) {
    return step(lcd, lines, st7789_conductor_offset_rest);
}

static uint32_t *add_byte(const st7789_t *lcd, uint32_t *next, unsigned lines, uint8_t byte) {
    for (unsigned mask = 0x80; mask; mask >>= 1)
        *next++ = step(lcd, lines | (byte & mask ? ONE : 0), st7789_conductor_offset_clock);
    return next;
}

// Each control byte overlaps the low bits of the result before it.
static uint32_t *add_touch_sample(const st7789_t *lcd, uint32_t *next) {
    for (unsigned clock = 0; clock < TOUCH_CLOCKS; clock++) {
        unsigned index = clock / CONVERSION_CLOCKS, bit = clock % CONVERSION_CLOCKS;
        bool one = index < sizeof conversions && (conversions[index] << bit & 0x80);
        bool result = clock >= CLOCKS_BEFORE_RESULT &&
                      (clock - CLOCKS_BEFORE_RESULT) % CONVERSION_CLOCKS < RESULT_BITS;
        *next++ = step(lcd, TOUCH | (one ? ONE : 0),
                       result ? st7789_conductor_offset_sample : st7789_conductor_offset_clock);
    }
    *next++ = rest(lcd, TOUCH);
    *next++ = rest(lcd, NOBODY);
    return next;
}

unsigned st7789_bus_script(const st7789_t *lcd, uint32_t *script, uint8_t command) {
    _Static_assert(1 + TOUCH_CLOCKS + 2 + 8 + 1 <= ST7789_SCRIPT_WORDS, "a script must fit");
    uint32_t *next = script;
    *next++ = rest(lcd, NOBODY);
    if (st7789_has_touch(lcd)) next = add_touch_sample(lcd, next);
    next = add_byte(lcd, next, PANEL, command);
    *next++ = step(lcd, PANEL | DATA, st7789_conductor_offset_pixels);
    return (unsigned)(next - script);
}

static void play(const st7789_t *lcd, uint32_t word) {
    pio_sm_put_blocking(lcd->config.pio, lcd->sm[CONDUCTOR], word);
}

static void play_byte(const st7789_t *lcd, unsigned lines, uint8_t byte) {
    uint32_t words[8];
    add_byte(lcd, words, lines, byte);
    for (unsigned i = 0; i < 8; i++) play(lcd, words[i]);
}

void st7789_bus_release(const st7789_t *lcd) {
    PIO pio = lcd->config.pio;
    uint32_t stalled = 1u << (PIO_FDEBUG_TXSTALL_LSB + lcd->sm[CONDUCTOR]);
    play(lcd, rest(lcd, NOBODY));
    pio->fdebug = stalled;
    while (!(pio->fdebug & stalled)) {
    }
}

void st7789_bus_write(const st7789_t *lcd, uint8_t command, const uint8_t *data, size_t count) {
    play_byte(lcd, PANEL, command);
    for (size_t i = 0; i < count; i++) play_byte(lcd, PANEL | DATA, data[i]);
    st7789_bus_release(lcd);
}

uint32_t st7789_bus_read_id(const st7789_t *lcd) {
    play_byte(lcd, PANEL, RDDID);
    play(lcd, step(lcd, PANEL | DATA, st7789_conductor_offset_clock)); // the dummy clock
    for (unsigned bit = 0; bit < REPLY_BITS; bit++)
        play(lcd, step(lcd, PANEL | DATA, st7789_conductor_offset_sample));
    play(lcd, rest(lcd, PANEL | DATA)); // a read needs CSX held after the last fall
    st7789_bus_release(lcd);
    return pio_sm_get_blocking(lcd->config.pio, lcd->sm[CONDUCTOR]);
}

void st7789_bus_start(st7789_t *lcd, uint32_t output_mask, unsigned divider) {
    const st7789_config_t *config = &lcd->config;
    unsigned sm = lcd->sm[CONDUCTOR], offset = lcd->offset[CONDUCTOR];
    lcd->lowest_pin = (uint8_t)__builtin_ctz(output_mask);
    unsigned highest_pin = 31u - (unsigned)__builtin_clz(output_mask);

    // The levels come first, so that neither select glitches low as PIO takes it over.
    pio_sm_set_pins_with_mask(config->pio, sm, levels(lcd, NOBODY), output_mask);
    pio_sm_set_pindirs_with_mask(config->pio, sm, output_mask, output_mask);
    for (unsigned pin = lcd->lowest_pin; pin <= highest_pin; pin++)
        if (output_mask >> pin & 1) pio_gpio_init(config->pio, pin);

    pio_sm_config machine = st7789_conductor_program_get_default_config(offset);
    sm_config_set_out_pins(&machine, lcd->lowest_pin, highest_pin - lcd->lowest_pin + 1);
    sm_config_set_sideset_pins(&machine, config->scl_pin);
    if (config->miso_pin != ST7789_NO_PIN) sm_config_set_in_pins(&machine, config->miso_pin);
    sm_config_set_out_shift(&machine, true, true, 32);
    sm_config_set_in_shift(&machine, false, true, REPLY_BITS);
    sm_config_set_clkdiv_int_frac(&machine, (uint16_t)divider, 0);
    pio_sm_init(config->pio, sm, offset + st7789_conductor_offset_rest, &machine);
    pio_sm_set_enabled(config->pio, sm, true);
}
