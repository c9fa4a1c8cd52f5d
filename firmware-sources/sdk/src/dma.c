// Claims of DMA channels and pacing timers.
#include "hardware/dma.h"
#include "internal.h"

static uint32_t channels, timers;

void dma_claim_mask(uint32_t mask) { sdk_claim(&channels, mask, "DMA channel"); }
void dma_unclaim_mask(uint32_t mask) { sdk_unclaim(&channels, mask); }
void dma_channel_claim(uint channel) { dma_claim_mask(1u << channel); }
void dma_channel_unclaim(uint channel) { dma_unclaim_mask(1u << channel); }
bool dma_channel_is_claimed(uint channel) { return channels >> channel & 1; }
int dma_claim_unused_channel(bool required) {
    return sdk_claim_unused(&channels, 0, NUM_DMA_CHANNELS, required, "DMA channel");
}

void dma_timer_claim(uint timer) { sdk_claim(&timers, 1u << timer, "DMA timer"); }
void dma_timer_unclaim(uint timer) { sdk_unclaim(&timers, 1u << timer); }
bool dma_timer_is_claimed(uint timer) { return timers >> timer & 1; }
int dma_claim_unused_timer(bool required) {
    return sdk_claim_unused(&timers, 0, NUM_DMA_TIMERS, required, "DMA timer");
}

// An abort can still chain and interrupt (errata RP2040-E13 and RP2350-E5), so both go off first.
void dma_channel_cleanup(uint channel) {
    hw_write_masked(&dma_hw->ch[channel].al1_ctrl, SDK_FIELD(DMA_CH0_CTRL_TRIG_CHAIN_TO, channel),
                    DMA_CH0_CTRL_TRIG_CHAIN_TO_BITS | DMA_CH0_CTRL_TRIG_EN_BITS);
    for (uint irq = 0; irq < NUM_DMA_IRQS; irq++) dma_irqn_set_channel_enabled(irq, channel, false);
    dma_channel_abort(channel);
    dma_hw->intr = 1u << channel;
}
