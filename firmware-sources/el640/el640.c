// The pixel channel sends a frame and chains to the page channel, which starts it again on the page
// that is to be shown. So a flip is one store, and takes effect between two frames.
#include "el640.h"

#include "hardware/clocks.h"
#include "hardware/dma.h"
#include "hardware/gpio.h"
#include "hardware/irq.h"
#include "hardware/sync.h"
#include "pico/time.h"

#include "el640.pio.h"

enum { LINES = EL640_HEIGHT / 2, DATA_PINS = 8, SYNC_PINS = 2, PIO_PINS = 32 };
enum { DIVIDER_ONE = 256, DIVIDER_NEARLY_WHOLE = 252 };

static el640_t *panels[NUM_PIOS]; // for the interrupt handler

const char *el640_status_text(el640_status_t status) {
    switch (status) {
    case EL640_OK: return "done";
    case EL640_BAD_CLOCK: return "no divider of clk_sys gives the frame rate";
    case EL640_BAD_PINS: return "pins overlap or are out of range";
    case EL640_NO_PIO: return "the PIO block has no room";
    case EL640_NO_DMA: return "two DMA channels are not free";
    }
    return "unknown status";
}

el640_config_t el640_default_config(void) {
    return (el640_config_t){
        .pio = pio0, .cp2_pin = 4, .ud3_pin = 6, .cp1_pin = 14, .frame_hz = 120};
}

static bool add_pins(uint32_t *used, int first, int count) {
    int limit = NUM_BANK0_GPIOS < PIO_PINS ? NUM_BANK0_GPIOS : PIO_PINS;
    if (first < 0 || first > limit - count) return false;
    uint32_t pins = ((UINT32_C(1) << count) - 1) << first;
    bool were_free = !(*used & pins);
    *used |= pins;
    return were_free;
}

static bool find_pins(const el640_config_t *config, uint32_t *used) {
    return add_pins(used, config->cp2_pin, 1) && add_pins(used, config->ud3_pin, DATA_PINS) &&
           add_pins(used, config->cp1_pin, SYNC_PINS);
}

// In 256ths, rounded up so that the rate is never exceeded; 0 if there is none.
static uint32_t find_divider(unsigned frame_hz) {
    uint64_t ticks_hz = (uint64_t)frame_hz * LINES * el640_LINE_TICKS, hz = clock_get_hz(clk_sys);
    if (!frame_hz || hz < ticks_hz) return 0;
    uint32_t divider = (uint32_t)((hz * DIVIDER_ONE + ticks_hz - 1) / ticks_hz);
    // Just under a whole number, a rare pulse would be a cycle short for next to no gain.
    if (divider > 8 * DIVIDER_ONE && divider % DIVIDER_ONE >= DIVIDER_NEARLY_WHOLE)
        divider += DIVIDER_ONE - divider % DIVIDER_ONE;
    return divider;
}

static el640_status_t claim(el640_t *panel, PIO pio) {
    if (panels[pio_get_index(pio)] || !pio_can_add_program(pio, &el640_program))
        return EL640_NO_PIO;
    int sm = pio_claim_unused_sm(pio, false);
    if (sm < 0) return EL640_NO_PIO;
    int pixel_channel = dma_claim_unused_channel(false);
    int page_channel = dma_claim_unused_channel(false);
    if (pixel_channel < 0 || page_channel < 0) {
        if (pixel_channel >= 0) dma_channel_unclaim(pixel_channel);
        pio_sm_unclaim(pio, sm);
        return EL640_NO_DMA;
    }
    panel->sm = (uint8_t)sm;
    panel->offset = (uint8_t)pio_add_program(pio, &el640_program);
    panel->pixel_channel = (uint8_t)pixel_channel;
    panel->page_channel = (uint8_t)page_channel;
    return EL640_OK;
}

static void set_up_pio(const el640_t *panel, uint32_t pins, uint32_t divider) {
    PIO pio = panel->config.pio;
    pio_sm_set_pins_with_mask(pio, panel->sm, 0, pins);
    pio_sm_set_pindirs_with_mask(pio, panel->sm, pins, pins);
    for (unsigned pin = 0; pin < PIO_PINS; pin++)
        if (pins >> pin & 1) pio_gpio_init(pio, pin);

    pio_sm_config config = el640_program_get_default_config(panel->offset);
    sm_config_set_sideset_pins(&config, panel->config.cp2_pin);
    sm_config_set_out_pins(&config, panel->config.ud3_pin, DATA_PINS);
    sm_config_set_set_pins(&config, panel->config.cp1_pin, SYNC_PINS);
    sm_config_set_out_shift(&config, true, true, 32);
    sm_config_set_fifo_join(&config, PIO_FIFO_JOIN_TX);
    sm_config_set_clkdiv_int_frac(&config, divider / DIVIDER_ONE, divider % DIVIDER_ONE);
    pio_sm_init(pio, panel->sm, panel->offset, &config);
    pio_sm_put(pio, panel->sm, LINES - 1);
    pio_sm_exec(pio, panel->sm, pio_encode_pull(false, true));
    pio_sm_exec(pio, panel->sm, pio_encode_out(pio_isr, 32));
    pio_sm_exec(pio, panel->sm, pio_encode_set(pio_y, 0));
    pio_interrupt_clear(pio, panel->sm);
    pio_sm_set_enabled(pio, panel->sm, true);
}

static void set_up_dma(el640_t *panel) {
    PIO pio = panel->config.pio;
    dma_channel_config config = dma_channel_get_default_config(panel->pixel_channel);
    channel_config_set_dreq(&config, pio_get_dreq(pio, panel->sm, true));
    channel_config_set_chain_to(&config, panel->page_channel);
    channel_config_set_high_priority(&config, true);
    dma_channel_configure(panel->pixel_channel, &config, &pio->txf[panel->sm], NULL,
                          sizeof(el640_frame_t) / sizeof(uint32_t), false);

    config = dma_channel_get_default_config(panel->page_channel);
    channel_config_set_read_increment(&config, false);
    channel_config_set_high_priority(&config, true);
    dma_channel_configure(panel->page_channel, &config,
                          &dma_hw->ch[panel->pixel_channel].al3_read_addr_trig, &panel->page, 1,
                          false);
}

static void on_interrupt(void) {
    for (unsigned i = 0; i < NUM_PIOS; i++) {
        el640_t *panel = panels[i];
        if (!panel || !pio_interrupt_get(panel->config.pio, panel->sm)) continue;
        pio_interrupt_clear(panel->config.pio, panel->sm);
        __sev();
        if (panel->running && panel->config.on_frame)
            panel->config.on_frame(panel, panel->config.context);
    }
}

static unsigned interrupt_of(PIO pio) {
    return PIO0_IRQ_0 + pio_get_index(pio) * (PIO1_IRQ_0 - PIO0_IRQ_0);
}

static void set_interrupt_enabled(const el640_t *panel, bool enabled) {
    pio_set_irq0_source_enabled(panel->config.pio, pis_interrupt0 + panel->sm, enabled);
    irq_set_enabled(interrupt_of(panel->config.pio), enabled);
}

el640_status_t el640_init(el640_t *panel, const el640_config_t *config) {
    uint32_t pins = 0, divider = find_divider(config->frame_hz);
    if (!find_pins(config, &pins)) return EL640_BAD_PINS;
    if (!divider) return EL640_BAD_CLOCK;
    el640_status_t status = claim(panel, config->pio);
    if (status != EL640_OK) return status;

    panel->config = *config;
    panel->page = NULL;
    panel->running = false;
    set_up_pio(panel, pins, divider);
    set_up_dma(panel);
    panels[pio_get_index(config->pio)] = panel;
    irq_set_exclusive_handler(interrupt_of(config->pio), on_interrupt);
    set_interrupt_enabled(panel, true);
    return EL640_OK;
}

void el640_deinit(el640_t *panel) {
    PIO pio = panel->config.pio;
    uint32_t pins = 0;
    el640_stop(panel);
    set_interrupt_enabled(panel, false);
    irq_remove_handler(interrupt_of(pio), on_interrupt);
    panels[pio_get_index(pio)] = NULL;
    pio_sm_set_enabled(pio, panel->sm, false);
    find_pins(&panel->config, &pins);
    pio_sm_set_pins_with_mask(pio, panel->sm, 0, pins);
    pio_sm_unclaim(pio, panel->sm);
    pio_remove_program(pio, &el640_program, panel->offset);
    dma_channel_unclaim(panel->pixel_channel);
    dma_channel_unclaim(panel->page_channel);
}

void el640_show(el640_t *panel, const el640_frame_t *page) {
    __dmb(); // the drawing comes first
    panel->page = page;
    if (panel->running) return;
    panel->running = true;
    __dmb();
    dma_channel_start(panel->page_channel);
}

// Strictly inside the page, because its start may be the end of the page before it.
bool el640_is_flipping(const el640_t *panel) {
    uint32_t offset = dma_hw->ch[panel->pixel_channel].read_addr - (uintptr_t)panel->page;
    return panel->running && (offset == 0 || offset >= sizeof(el640_frame_t));
}

void el640_wait_flip(const el640_t *panel) {
    while (el640_is_flipping(panel)) __wfe();
}

void el640_stop(el640_t *panel) {
    if (!panel->running) return;
    uint32_t line_us = 1000000 / (panel->config.frame_hz * LINES) + 1;
    // Only a running channel's address tells when it has stopped; a null page is a null trigger.
    while (dma_hw->ch[panel->pixel_channel].read_addr == 0) tight_loop_contents();
    panel->running = false;
    panel->page = NULL;
    while (dma_hw->ch[panel->pixel_channel].read_addr != 0) sleep_us(8 * line_us);
    sleep_us(line_us); // for the words in the FIFO, and the last CP1
}
