// Claiming and setting up the hardware, the power sequence (figure 6-2-1), and starting frames.
#include <string.h>

#include "hardware/clocks.h"
#include "hardware/dma.h"
#include "hardware/gpio.h"
#include "hardware/irq.h"
#include "hardware/pwm.h"
#include "hardware/sync.h"
#include "pico/time.h"

#include "ls021.pio.h"
#include "ls021_private.h"

enum { GATE_SM, SOURCE_SM, SKIP_SM, ALL_SMS = 1 << GATE_SM | 1 << SOURCE_SM | 1 << SKIP_SM };
enum { GATE_PINS = 3, GCK_INDEX = 2, CLOCK_PINS = 2, DATA_PINS = 6, PIO_PINS = 32 };
enum { SOURCE_LOOPS = 60, DMA_CHANNELS = 3 };

enum {
    VDD1_TO_VDD2_US = 1000,
    TWO_GCK_PERIODS_US = 340,
    VCOM_GUARD_US = 50,       // T4 and T6 are at least 30 us
    VCOM_START_UP_US = 25000, // the figure draws a period and a half before the first picture
};

static ls021_t *panels[NUM_PIOS]; // for the interrupt handler

const char *ls021_status_text(ls021_status_t status) {
    switch (status) {
    case LS021_OK: return "done";
    case LS021_NO_LINES: return "there are no lines to send";
    case LS021_BUSY: return "a frame is under way";
    case LS021_OFF: return "the panel is not powered on";
    case LS021_BAD_CLOCK: return "no whole number of clk_sys cycles lasts 330 to 340 ns";
    case LS021_BAD_PINS: return "pins overlap or are out of range";
    case LS021_NO_PIO: return "the PIO block is in use";
    case LS021_NO_DMA: return "three DMA channels are not free";
    }
    return "unknown status";
}

ls021_config_t ls021_default_config(void) {
    return (ls021_config_t){.pio = pio0,
                            .intb_pin = 0,
                            .gen_pin = 3,
                            .bsp_pin = 4,
                            .r0_pin = 6,
                            .va_pin = 12,
                            .vcom_pin = 13,
                            .vdd2_pin = 16,
                            .vdd2_rise_us = 1000};
}

// ---- Set-up ----

static bool add_pins(uint64_t *used, int first, int count, int limit) {
    if (first < 0 || first > limit - count) return false;
    uint64_t pins = ((UINT64_C(1) << count) - 1) << first;
    bool were_free = !(*used & pins);
    *used |= pins;
    return were_free;
}

static bool find_video_pins(const ls021_config_t *config, uint64_t *used) {
    int limit = NUM_BANK0_GPIOS < PIO_PINS ? NUM_BANK0_GPIOS : PIO_PINS;
    return add_pins(used, config->intb_pin, GATE_PINS, limit) &&
           add_pins(used, config->gen_pin, 1, limit) &&
           add_pins(used, config->bsp_pin, CLOCK_PINS, limit) &&
           add_pins(used, config->r0_pin, DATA_PINS, limit);
}

static bool find_power_pins(const ls021_config_t *config, uint64_t *used) {
    int vcom = config->vcom_pin, va = config->va_pin;
    if (config->vdd2_pin != LS021_NO_PIN && !add_pins(used, config->vdd2_pin, 1, NUM_BANK0_GPIOS))
        return false;
    if (vcom == LS021_NO_PIN && va == LS021_NO_PIN) return true;
    return add_pins(used, vcom, 1, NUM_BANK0_GPIOS) && add_pins(used, va, 1, NUM_BANK0_GPIOS) &&
           (pwm_gpio_to_slice_num(vcom) != pwm_gpio_to_slice_num(va) ||
            pwm_gpio_to_channel(vcom) != pwm_gpio_to_channel(va));
}

static void hold_low(uint64_t pins) {
    for (unsigned pin = 0; pins; pin++, pins >>= 1) {
        if (!(pins & 1)) continue;
        gpio_put(pin, false);
        gpio_set_dir(pin, GPIO_OUT);
        gpio_set_function(pin, GPIO_FUNC_SIO);
    }
}

static void remove_programs(const ls021_t *panel) {
    pio_remove_program(panel->config.pio, &ls021_gate_program, panel->gate_offset);
    pio_remove_program(panel->config.pio, &ls021_source_program, panel->source_offset);
    pio_remove_program(panel->config.pio, &ls021_skip_program, panel->skip_offset);
}

// The three programs fill the instruction memory.
static bool is_pio_free(PIO pio) {
    static const uint16_t words[PIO_INSTRUCTION_COUNT];
    static const pio_program_t whole = {
        .instructions = words, .length = PIO_INSTRUCTION_COUNT, .origin = -1};
    for (unsigned sm = GATE_SM; sm <= SKIP_SM; sm++)
        if (pio_sm_is_claimed(pio, sm)) return false;
    return pio_can_add_program(pio, &whole);
}

static bool claim_channels(ls021_t *panel) {
    int channels[DMA_CHANNELS];
    for (int i = 0; i < DMA_CHANNELS; i++) {
        channels[i] = dma_claim_unused_channel(false);
        if (channels[i] >= 0) continue;
        while (i--) dma_channel_unclaim(channels[i]);
        return false;
    }
    panel->step_channel = (uint8_t)channels[0];
    panel->block_channel = (uint8_t)channels[1];
    panel->pixel_channel = (uint8_t)channels[2];
    return true;
}

static void start_fed_machine(const ls021_t *panel, unsigned sm, unsigned pc, pio_sm_config *config,
                              enum pio_src_dest reg, uint32_t value) {
    PIO pio = panel->config.pio;
    sm_config_set_clkdiv_int_frac(config, panel->timing.tick_cycles, 0);
    sm_config_set_out_shift(config, true, true, 32);
    sm_config_set_fifo_join(config, PIO_FIFO_JOIN_TX);
    pio_sm_init(pio, sm, pc, config);
    pio_sm_put(pio, sm, value);
    pio_sm_exec(pio, sm, pio_encode_pull(false, true));
    pio_sm_exec(pio, sm, pio_encode_out(reg, 32));
}

static void set_up_pio(ls021_t *panel, uint32_t pins) {
    const ls021_config_t *wiring = &panel->config;
    PIO pio = wiring->pio;
    pio_claim_sm_mask(pio, ALL_SMS);
    panel->gate_offset = (uint8_t)pio_add_program(pio, &ls021_gate_program);
    panel->source_offset = (uint8_t)pio_add_program(pio, &ls021_source_program);
    panel->skip_offset = (uint8_t)pio_add_program(pio, &ls021_skip_program);
    pio_sm_set_pins_with_mask(pio, GATE_SM, 0, pins);
    pio_sm_set_pindirs_with_mask(pio, GATE_SM, pins, pins);
    for (unsigned pin = 0; pin < PIO_PINS; pin++)
        if (pins >> pin & 1) pio_gpio_init(pio, pin);

    pio_sm_config config = ls021_gate_program_get_default_config(panel->gate_offset);
    sm_config_set_out_pins(&config, wiring->intb_pin, GATE_PINS);
    sm_config_set_set_pins(&config, wiring->gen_pin, 1);
    start_fed_machine(panel, GATE_SM, panel->gate_offset + ls021_gate_offset_step, &config, pio_isr,
                      ls021_write_levels());

    config = ls021_source_program_get_default_config(panel->source_offset);
    sm_config_set_out_pins(&config, wiring->r0_pin, DATA_PINS);
    sm_config_set_sideset_pins(&config, wiring->bsp_pin);
    start_fed_machine(panel, SOURCE_SM, panel->source_offset, &config, pio_y, SOURCE_LOOPS - 1);

    // A multiple of an eighth, so that eight ticks are always the same number of cycles.
    unsigned divider_256ths = panel->timing.fast_half_cycles * 256u / ls021_skip_HALF_TICKS;
    config = ls021_skip_program_get_default_config(panel->skip_offset);
    sm_config_set_set_pins(&config, wiring->intb_pin + GCK_INDEX, 1);
    sm_config_set_clkdiv_int_frac(&config, divider_256ths / 256, divider_256ths % 256);
    pio_sm_init(pio, SKIP_SM, panel->skip_offset, &config);

    pio->irq = UINT8_MAX; // whatever flags the block's last user left
    pio_enable_sm_mask_in_sync(pio, ALL_SMS);
}

static dma_channel_config feed_config(const ls021_t *panel, unsigned channel, unsigned sm) {
    dma_channel_config config = dma_channel_get_default_config(channel);
    channel_config_set_dreq(&config, pio_get_dreq(panel->config.pio, sm, true));
    channel_config_set_high_priority(&config, true);
    return config;
}

// The block channel loads the pixel channel through a trigger alias, which unlike a chain cannot
// start it before the write has landed.
static void set_up_dma(const ls021_t *panel) {
    dma_channel_config config = feed_config(panel, panel->step_channel, GATE_SM);
    dma_channel_configure(panel->step_channel, &config, &panel->config.pio->txf[GATE_SM], NULL, 0,
                          false);
    dma_channel_set_write_addr(panel->pixel_channel, &panel->config.pio->txf[SOURCE_SM], false);

    config = dma_channel_get_default_config(panel->block_channel);
    channel_config_set_write_increment(&config, true);
    channel_config_set_ring(&config, true, 3); // the eight bytes of an ls021_block_t
    channel_config_set_high_priority(&config, true);
    dma_channel_configure(panel->block_channel, &config,
                          &dma_hw->ch[panel->pixel_channel].al3_transfer_count, NULL, 2, false);
}

static void on_interrupt(void) {
    for (unsigned i = 0; i < NUM_PIOS; i++) {
        ls021_t *panel = panels[i];
        if (!panel || !pio_interrupt_get(panel->config.pio, LS021_DONE_FLAG)) continue;
        pio_interrupt_clear(panel->config.pio, LS021_DONE_FLAG);
        panel->busy = false;
        __sev();
        if (panel->powered && panel->config.on_done)
            panel->config.on_done(panel, panel->config.context);
    }
}

static unsigned interrupt_of(PIO pio) {
    return PIO0_IRQ_0 + pio_get_index(pio) * (PIO1_IRQ_0 - PIO0_IRQ_0);
}

static void set_interrupt_enabled(PIO pio, bool enabled) {
    pio_set_irq0_source_enabled(pio, pis_interrupt0 + LS021_DONE_FLAG, enabled);
    irq_set_enabled(interrupt_of(pio), enabled);
}

ls021_status_t ls021_init(ls021_t *panel, const ls021_config_t *config) {
    uint64_t video_pins = 0;
    if (!find_video_pins(config, &video_pins)) return LS021_BAD_PINS;
    uint64_t all_pins = video_pins;
    if (!find_power_pins(config, &all_pins)) return LS021_BAD_PINS;
    if (!is_pio_free(config->pio)) return LS021_NO_PIO;
    if (!ls021_plan_timing(&panel->timing, clock_get_hz(clk_sys))) return LS021_BAD_CLOCK;
    if (!claim_channels(panel)) return LS021_NO_DMA;

    panel->config = *config;
    panel->powered = panel->busy = false;
    memset(panel->zeros, 0, sizeof panel->zeros);
    hold_low(all_pins);
    set_up_pio(panel, (uint32_t)video_pins);
    set_up_dma(panel);
    panels[pio_get_index(config->pio)] = panel;
    irq_set_exclusive_handler(interrupt_of(config->pio), on_interrupt);
    set_interrupt_enabled(config->pio, true);
    return LS021_OK;
}

void ls021_deinit(ls021_t *panel) {
    PIO pio = panel->config.pio;
    uint64_t video_pins = 0;
    ls021_power_off(panel);
    find_video_pins(&panel->config, &video_pins);
    hold_low(video_pins);

    set_interrupt_enabled(pio, false);
    irq_remove_handler(interrupt_of(pio), on_interrupt);
    panels[pio_get_index(pio)] = NULL;
    pio_set_sm_mask_enabled(pio, ALL_SMS, false);
    for (unsigned sm = GATE_SM; sm <= SKIP_SM; sm++) pio_sm_unclaim(pio, sm);
    remove_programs(panel);
    dma_channel_unclaim(panel->step_channel);
    dma_channel_unclaim(panel->block_channel);
    dma_channel_unclaim(panel->pixel_channel);
}

// ---- Frames ----

static ls021_lines_t all_lines(void) {
    ls021_lines_t lines;
    memset(&lines, UINT8_MAX, sizeof lines);
    return lines;
}

// Without a frame it sends black.
static ls021_status_t start_frame(ls021_t *panel, const ls021_frame_t *frame,
                                  const ls021_lines_t *lines) {
    unsigned step_count = ls021_plan_frame(panel, frame, lines);
    if (!step_count) return LS021_NO_LINES;
    panel->busy = true;
    dma_channel_config config = feed_config(panel, panel->pixel_channel, SOURCE_SM);
    channel_config_set_read_increment(&config, frame != NULL);
    channel_config_set_chain_to(&config, panel->block_channel);
    dma_channel_set_config(panel->pixel_channel, &config, false);
    __dmb();
    // Pixels first: they wait in the FIFO, however long the core takes to start the steps.
    dma_channel_set_read_addr(panel->block_channel, panel->blocks, true);
    dma_channel_transfer_from_buffer_now(panel->step_channel, panel->steps, step_count);
    return LS021_OK;
}

ls021_status_t ls021_send_lines(ls021_t *panel, const ls021_frame_t *frame,
                                const ls021_lines_t *lines) {
    if (!panel->powered) return LS021_OFF;
    return panel->busy ? LS021_BUSY : start_frame(panel, frame, lines);
}

ls021_status_t ls021_send_frame(ls021_t *panel, const ls021_frame_t *frame) {
    ls021_lines_t lines = all_lines();
    return ls021_send_lines(panel, frame, &lines);
}

ls021_status_t ls021_send_changes(ls021_t *panel, const ls021_frame_t *frame,
                                  const ls021_frame_t *shown) {
    ls021_lines_t lines = {{0}};
    ls021_lines_add_changes(&lines, frame, shown);
    return ls021_send_lines(panel, frame, &lines);
}

bool ls021_is_busy(const ls021_t *panel) { return panel->busy; }

void ls021_wait(const ls021_t *panel) {
    while (panel->busy) __wfe();
}

// ---- Power ----

static void write_black(ls021_t *panel) {
    ls021_lines_t lines = all_lines();
    start_frame(panel, NULL, &lines);
    ls021_wait(panel);
}

void ls021_power_on(ls021_t *panel) {
    const ls021_config_t *config = &panel->config;
    if (panel->powered) return;
    sleep_us(VDD1_TO_VDD2_US); // VDD1 may have come up with the chip
    if (config->vdd2_pin != LS021_NO_PIN) gpio_put(config->vdd2_pin, true);
    sleep_us((uint64_t)config->vdd2_rise_us + TWO_GCK_PERIODS_US);
    write_black(panel);
    sleep_us(VCOM_GUARD_US);
    if (config->vcom_pin != LS021_NO_PIN) {
        ls021_vcom_start(panel);
        sleep_us(VCOM_START_UP_US);
    }
    panel->powered = true;
}

void ls021_power_off(ls021_t *panel) {
    const ls021_config_t *config = &panel->config;
    if (!panel->powered) return;
    panel->powered = false; // which also ends a run of frames sent from the callback
    ls021_wait(panel);
    write_black(panel);
    if (config->vcom_pin != LS021_NO_PIN) ls021_vcom_stop(panel);
    sleep_us(VCOM_GUARD_US);
    if (config->vdd2_pin != LS021_NO_PIN) gpio_put(config->vdd2_pin, false);
}
