// Diagnostics for mistakes in the use of the DMA. docs/diagnostics.md explains each.
#include "sim/machine.h"

static origin_t by_channel(unsigned n) { return origin_make(ORIGIN_DMA, n); }

void dma_lint_triggered(chip_t *chip, unsigned n) {
    const dma_channel_t *channel = &chip->dma.channels[n];
    if ((channel->read_address | channel->write_address) & (channel->size - 1))
        diagnose(chip, "dma-misaligned", n, SEVERITY_WARNING, by_channel(n),
                 "DMA channel %u moves %u bytes at a time from 0x%08x to 0x%08x, which are not "
                 "both multiples of %u",
                 n, channel->size, channel->read_address, channel->write_address, channel->size);
}

void dma_lint_chained(chip_t *chip, unsigned n) {
    (void)chip;
    (void)n;
}

void dma_lint_completed_early(chip_t *chip, const transfer_t *transfer) {
    unsigned n = transfer->channel, next = chip->dma.channels[n].chain_to;
    if (next != n && (transfer->write_address - DMA_BASE) / DMA_CHANNEL_BYTES == next)
        diagnose(chip, "dma-chain-race", n, SEVERITY_WARNING, by_channel(n),
                 "DMA channel %u chained to channel %u before its last write to that channel had "
                 "landed; start it by writing a trigger alias instead",
                 n, next);
}

void dma_lint_abort_erratum(chip_t *chip, unsigned n) {
    const dma_t *dma = &chip->dma;
    const dma_channel_t *channel = &dma->channels[n];
    bool chains = channel->chain_to != n && (dma->enabled >> channel->chain_to & 1);
    bool interrupts =
        !chip_is_rp2350(chip) && !channel->quiet && ((dma->inte[0] | dma->inte[1]) >> n & 1);
    if (chains || interrupts)
        diagnose(chip, "dma-abort-erratum", n, SEVERITY_WARNING, by_channel(n),
                 "aborting DMA channel %u %s (%s)", n,
                 chains ? "triggers the channel that it chains to; clear EN on both first"
                        : "raises its interrupt; disable that first, and clear it afterwards",
                 chip_is_rp2350(chip) ? "RP2350-E5" : "RP2040-E13");
}

void dma_lint_bus_error(chip_t *chip, const transfer_t *transfer, bool writing) {
    diagnose(chip, "dma-bus-error", transfer->channel, SEVERITY_WARNING,
             by_channel(transfer->channel), "DMA channel %u stopped: it cannot %s 0x%08x",
             transfer->channel, writing ? "write" : "read",
             writing ? transfer->write_address : transfer->read_address);
}
