// The endless refresh: three loops of DMA channels around the state machines of st7789.pio.
//
//   PICTURE -> NEXT_PICTURE             the picture to the lookup, or at depth 16 to the sender
//   ADDRESS -> COLOUR                   each looked-up word of the colour table to the sender
//   SCRIPT -> SAMPLES -> NEXT_SCRIPT    a band's script to the conductor, its touch sample to RAM
//
// A channel that programs another starts it through a trigger alias, never by chaining: on RP2040
// a chain can overtake the last write. Every FIFO is paced by its own DREQ.
#include "st7789_private.h"

#include "hardware/dma.h"
#include "st7789.pio.h"

enum { PICTURE, NEXT_PICTURE, ADDRESS, COLOUR, SCRIPT, SAMPLES, NEXT_SCRIPT };

enum { COLOUR_TABLE_ALIGN_BITS = 10, LOOKUP_PUSH_BITS = 30 };

static bool is_indexed(const st7789_t *lcd) { return lcd->depth < 16; }

// Below depth 8 the panel takes 12 bits a pixel, and a word of the table holds two pixels.
static bool sends_pairs(const st7789_t *lcd) { return lcd->depth < 8; }

static unsigned picture_bytes(const st7789_t *lcd) { return st7789_pixels(lcd) * lcd->depth / 8; }

static dma_channel_hw_t *registers(const st7789_t *lcd, unsigned role) {
    return dma_channel_hw_addr(lcd->channel[role]);
}

static void start_machine(PIO pio, unsigned sm, unsigned entry, const pio_sm_config *config,
                          uint32_t y) {
    pio_sm_init(pio, sm, entry, config);
    pio_sm_put(pio, sm, y);
    pio_sm_exec(pio, sm, pio_encode_pull(false, true));
    pio_sm_exec(pio, sm, pio_encode_out(pio_y, 32));
    pio_sm_set_enabled(pio, sm, true);
}

static void start_sender(const st7789_t *lcd) {
    pio_sm_config config = st7789_sender_program_get_default_config(lcd->offset[SENDER]);
    sm_config_set_out_pins(&config, lcd->config.sda_pin, 1);
    sm_config_set_sideset_pins(&config, lcd->config.scl_pin);
    sm_config_set_out_shift(&config, false, true, sends_pairs(lcd) ? 24 : 16);
    sm_config_set_fifo_join(&config, PIO_FIFO_JOIN_TX);
    sm_config_set_clkdiv_int_frac(&config, lcd->sender_divider, 0);
    uint32_t band_bits = st7789_pixels(lcd) / ST7789_BANDS * (sends_pairs(lcd) ? 12 : 16);
    start_machine(lcd->config.pio, lcd->sm[SENDER], lcd->offset[SENDER], &config, band_bits - 1);
}

static void start_lookup(const st7789_t *lcd) {
    unsigned offset = lcd->offset[LOOKUP];
    unsigned entry = offset + (lcd->depth == 1   ? st7789_lookup_offset_by_2
                               : lcd->depth == 2 ? st7789_lookup_offset_by_4
                                                 : st7789_lookup_offset_by_8);
    pio_sm_config config = st7789_lookup_program_get_default_config(offset);
    sm_config_set_wrap(&config, entry, offset + st7789_lookup_wrap);
    sm_config_set_out_shift(&config, false, true, 8);
    sm_config_set_in_shift(&config, true, true, LOOKUP_PUSH_BITS);
    start_machine(lcd->config.pio, lcd->sm[LOOKUP], entry, &config,
                  (uintptr_t)lcd->colours >> COLOUR_TABLE_ALIGN_BITS);
}

// Words between fixed addresses, unpaced and with no interrupt. Chaining to itself is no chain.
static dma_channel_config plain_channel(const st7789_t *lcd, unsigned role, unsigned then) {
    dma_channel_config config = dma_channel_get_default_config(lcd->channel[role]);
    channel_config_set_read_increment(&config, false);
    channel_config_set_chain_to(&config, lcd->channel[then]);
    channel_config_set_irq_quiet(&config, true);
    return config;
}

static void feed_machine(const st7789_t *lcd, unsigned role, dma_channel_config *config,
                         unsigned machine, unsigned count) {
    PIO pio = lcd->config.pio;
    channel_config_set_dreq(config, pio_get_dreq(pio, lcd->sm[machine], true));
    dma_channel_configure(lcd->channel[role], config, &pio->txf[lcd->sm[machine]], NULL, count,
                          false);
}

static void start_picture_loop(const st7789_t *lcd) {
    dma_channel_config config = plain_channel(lcd, PICTURE, NEXT_PICTURE);
    channel_config_set_read_increment(&config, true);
    channel_config_set_irq_quiet(&config, false);
    channel_config_set_transfer_data_size(&config, is_indexed(lcd) ? DMA_SIZE_8 : DMA_SIZE_16);
    feed_machine(lcd, PICTURE, &config, is_indexed(lcd) ? LOOKUP : SENDER,
                 is_indexed(lcd) ? picture_bytes(lcd) : st7789_pixels(lcd));

    config = plain_channel(lcd, NEXT_PICTURE, NEXT_PICTURE);
    dma_channel_configure(lcd->channel[NEXT_PICTURE], &config,
                          &registers(lcd, PICTURE)->al3_read_addr_trig, &lcd->picture, 1, true);
}

static void start_colour_loop(const st7789_t *lcd) {
    PIO pio = lcd->config.pio;
    dma_channel_config config = plain_channel(lcd, COLOUR, ADDRESS);
    feed_machine(lcd, COLOUR, &config, SENDER, 1);

    config = plain_channel(lcd, ADDRESS, ADDRESS);
    channel_config_set_dreq(&config, pio_get_dreq(pio, lcd->sm[LOOKUP], false));
    dma_channel_configure(lcd->channel[ADDRESS], &config,
                          &registers(lcd, COLOUR)->al3_read_addr_trig, &pio->rxf[lcd->sm[LOOKUP]],
                          1, true);
}

// Every frame begins with RAMWR, so that a clock lost to noise spoils one frame and no more.
static void start_script_loop(st7789_t *lcd) {
    PIO pio = lcd->config.pio;
    unsigned words = st7789_bus_script(lcd, lcd->first_script, RAMWR);
    st7789_bus_script(lcd, lcd->later_script, RAMWRC);
    for (unsigned band = 0; band < ST7789_BANDS; band++)
        lcd->band_scripts[band] = band ? lcd->later_script : lcd->first_script;
    __asm volatile("" ::: "memory"); // the scripts must be in memory before the DMA starts

    dma_channel_config config =
        plain_channel(lcd, SCRIPT, st7789_has_touch(lcd) ? SAMPLES : NEXT_SCRIPT);
    channel_config_set_read_increment(&config, true);
    feed_machine(lcd, SCRIPT, &config, CONDUCTOR, words);

    config = plain_channel(lcd, SAMPLES, NEXT_SCRIPT);
    channel_config_set_write_increment(&config, true);
    channel_config_set_ring(&config, true, __builtin_ctz(sizeof lcd->samples));
    channel_config_set_dreq(&config, pio_get_dreq(pio, lcd->sm[CONDUCTOR], false));
    dma_channel_configure(lcd->channel[SAMPLES], &config, lcd->samples,
                          &pio->rxf[lcd->sm[CONDUCTOR]], sizeof lcd->samples[0] / sizeof(uint32_t),
                          false);

    config = plain_channel(lcd, NEXT_SCRIPT, NEXT_SCRIPT);
    channel_config_set_read_increment(&config, true);
    channel_config_set_ring(&config, false, __builtin_ctz(sizeof lcd->band_scripts));
    dma_channel_configure(lcd->channel[NEXT_SCRIPT], &config,
                          &registers(lcd, SCRIPT)->al3_read_addr_trig, lcd->band_scripts, 1, true);
    while (!registers(lcd, SCRIPT)->read_addr) { // from here on, zero means that it has stopped
    }
}

void st7789_show(st7789_t *lcd, const void *picture) {
    if (!picture) {
        st7789_stop(lcd);
        return;
    }
    bool running = lcd->picture;
    __asm volatile("" ::: "memory"); // the caller's drawing must be in memory first
    lcd->picture = picture;
    if (running) return;
    start_sender(lcd);
    if (is_indexed(lcd)) {
        start_lookup(lcd);
        start_colour_loop(lcd);
    }
    start_picture_loop(lcd);
    start_script_loop(lcd);
}

void st7789_wait_for_flip(const st7789_t *lcd) {
    uintptr_t start = (uintptr_t)lcd->picture;
    if (!start) return;
    // Strictly inside it: either end may also be an end of the other picture.
    while (registers(lcd, PICTURE)->read_addr - start - 1 >= picture_bytes(lcd) - 1) {
    }
}

unsigned st7789_frame_channel(const st7789_t *lcd) { return lcd->channel[PICTURE]; }

void st7789_wait_for_frame(const st7789_t *lcd) {
    if (!lcd->picture) return;
    uint32_t done = 1u << lcd->channel[PICTURE];
    dma_hw->intr = done;
    while (!(dma_hw->intr & done)) {
    }
}

// By now every channel is idle or waiting for a DREQ, which keeps clear of RP2040-E13. With EN
// clear, none can be restarted by the chain that RP2350-E5 fires.
static void abort_channels(const st7789_t *lcd) {
    for (unsigned role = 0; role < ST7789_CHANNELS; role++)
        hw_clear_bits(&registers(lcd, role)->al1_ctrl, DMA_CH0_CTRL_TRIG_EN_BITS);
    for (unsigned role = 0; role < ST7789_CHANNELS; role++) dma_channel_abort(lcd->channel[role]);
}

void st7789_stop(st7789_t *lcd) {
    if (!lcd->picture) return;
    lcd->band_scripts[0] = NULL; // the next frame gets a null trigger, which ends the loop
    while (registers(lcd, SCRIPT)->read_addr) {
    }
    st7789_bus_release(lcd);
    abort_channels(lcd);
    pio_sm_set_enabled(lcd->config.pio, lcd->sm[SENDER], false);
    pio_sm_set_enabled(lcd->config.pio, lcd->sm[LOOKUP], false);
    pio_sm_clear_fifos(lcd->config.pio, lcd->sm[SENDER]);
    pio_sm_clear_fifos(lcd->config.pio, lcd->sm[LOOKUP]);
    st7789_forget_touch(lcd);
    lcd->picture = NULL;
}
