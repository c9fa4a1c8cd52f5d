#include <string.h>

#include "check.h"
#include "hardware/dma.h"
#include "hardware/irq.h"

static volatile uint interrupts;

static void on_dma(void) {
    if (dma_channel_get_irq1_status(1)) interrupts++;
    dma_channel_acknowledge_irq1(1);
}

int main(void) {
    stdio_init_all();
    dma_channel_claim(0);
    CHECK_EQUAL(dma_claim_unused_channel(true), 1);
    dma_claim_mask((1u << NUM_DMA_CHANNELS) - 4);
    CHECK_EQUAL(dma_claim_unused_channel(false), -1);
    dma_channel_config c = dma_channel_get_default_config(1);
    CHECK_EQUAL(c.ctrl, BY_CHIP(0x1f8819, 0x7e2019));

    // CRC-32's published check value is that of these nine bytes.
    static const char digits[] = "123456789";
    static char copy[sizeof digits];
    channel_config_set_transfer_data_size(&c, DMA_SIZE_8);
    channel_config_set_write_increment(&c, true);
    channel_config_set_sniff_enable(&c, true);
    dma_sniffer_set_data_accumulator(UINT32_MAX);
    dma_sniffer_set_output_reverse_enabled(true);
    dma_sniffer_set_output_invert_enabled(true);
    dma_sniffer_enable(1, DMA_SNIFF_CTRL_CALC_VALUE_CRC32R, true);
    dma_channel_set_irq1_enabled(1, true);
    irq_set_exclusive_handler(DMA_IRQ_1, on_dma);
    irq_set_enabled(DMA_IRQ_1, true);
    dma_channel_configure(1, &c, copy, digits, 9, true);
    dma_channel_wait_for_finish_blocking(1);
    CHECK(strcmp(copy, digits) == 0);
    CHECK_EQUAL(dma_sniffer_get_data_accumulator(), 0xcbf43926);
    busy_wait_us(5);
    CHECK_EQUAL(interrupts, 1);

    // A transfer every microsecond, from a timer.
    static uint32_t from, to;
    uint timer = (uint)dma_claim_unused_timer(true);
    dma_timer_set_fraction(timer, 1, BY_CHIP(125, 150));
    c = dma_channel_get_default_config(0);
    channel_config_set_read_increment(&c, false);
    channel_config_set_dreq(&c, dma_get_timer_dreq(timer));
    uint32_t start = time_us_32();
    dma_channel_configure(0, &c, &to, &from, 200, true);
    dma_channel_wait_for_finish_blocking(0);
    CHECK_RANGE(time_us_32() - start, 198, 205);
    dma_channel_transfer_from_buffer_now(0, &from, 100000);
    CHECK(dma_channel_is_busy(0));
    dma_channel_cleanup(0);
    CHECK(!dma_channel_is_busy(0));
    return done();
}
