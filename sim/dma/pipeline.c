// Transfers on their way: choosing a channel, issuing, reading and writing.
#include "sim/machine.h"

// The first cycle in which the channel may issue, as things stand.
static uint64_t issue_cycle(const dma_channel_t *channel) {
    if (channel->treq == TREQ_UNPACED || channel->credits > 2) return channel->first_issue_cycle;
    if (!channel->credits) return NEVER;
    return later(channel->first_issue_cycle, channel->pulse_cycles[channel->credits - 1]);
}

// The next channel in ascending order, going round after the last one served.
static unsigned take_turn(uint8_t *last_served, unsigned requesting) {
    unsigned above = requesting & ~low_bits(*last_served + 1);
    return *last_served = (uint8_t)__builtin_ctz(above ? above : requesting);
}

// A round serves each high-priority channel, then one other. Returns -1 for an idle cycle.
static int choose(chip_t *chip, unsigned requesting) {
    dma_t *dma = &chip->dma;
    unsigned high = requesting & dma->high_priority, low = requesting & ~high;
    if (dma->last_issue_cycle + 1 != chip->now) dma->served_this_round = 0;
    if (!(high & ~dma->served_this_round)) {
        dma->served_this_round = 0;
        if (low) return (int)take_turn(&dma->last_served[0], low);
        if (!chip_is_rp2350(chip)) return -1; // the RP2040 keeps the slot even if nobody wants it
    }
    unsigned n = take_turn(&dma->last_served[1], high & ~dma->served_this_round);
    dma->served_this_round |= 1u << n;
    return (int)n;
}

static uint32_t step(uint32_t address, int32_t by, uint32_t ring) {
    return (address & ~ring) | ((address + (uint32_t)by) & ring);
}

void dma_issue(chip_t *chip) {
    dma_t *dma = &chip->dma;
    if (dma->issued - dma->written == MOST_IN_FLIGHT || dma->issued - dma->read == MOST_UNREAD)
        return;
    unsigned requesting = 0;
    FOR_EACH_BIT (n, dma->issuing & dma->enabled)
        requesting |= (unsigned)(issue_cycle(&dma->channels[n]) <= chip->now) << n;
    int n = requesting ? choose(chip, requesting) : -1;
    if (n < 0) return;

    dma_channel_t *channel = &dma->channels[n];
    if (channel->mode != MODE_ENDLESS && --channel->unissued == 0) dma->issuing &= ~(1u << n);
    *dma_transfer(dma, dma->issued++) = (transfer_t){.read_address = channel->read_address,
                                                     .write_address = channel->write_address,
                                                     .channel = (uint8_t)n,
                                                     .size = channel->size,
                                                     .ends_sequence = channel->unissued == 0,
                                                     .ready_cycle = chip->now + 1};
    channel->read_address = step(channel->read_address, channel->read_step, channel->read_ring);
    channel->write_address = step(channel->write_address, channel->write_step, channel->write_ring);
    channel->in_flight++;
    if (channel->treq != TREQ_UNPACED) channel->credits--;
    dma->last_issue_cycle = chip->now;
}

void dma_request(chip_t *chip) {
    dma_t *dma = &chip->dma;
    const transfer_t *next = dma_transfer(dma, dma->read);
    if (dma->read != dma->issued && !dma->reader.active && next->ready_cycle <= chip->now)
        bus_request(chip, &dma->reader, next->read_address, next->size, false, 0);
    next = dma_transfer(dma, dma->written);
    if (dma->written != dma->read && !dma->writer.active && next->ready_cycle <= chip->now)
        bus_request(chip, &dma->writer, next->write_address, next->size, true, next->data);
}

void dma_after_read(chip_t *chip) {
    dma_t *dma = &chip->dma;
    if (unlikely(dma->reader.failed)) {
        dma_fail(chip, dma->read, false);
        return;
    }
    transfer_t *transfer = dma_transfer(dma, dma->read++);
    const dma_channel_t *channel = &dma->channels[transfer->channel];
    uint32_t data = dma->reader.value;
    if (channel->byte_swap) data = __builtin_bswap32(data) >> (32 - 8 * transfer->size);
    if (channel->sniff) dma_sniff(dma, transfer->channel, data, transfer->size);
    transfer->data = data;
    transfer->ready_cycle = chip->now + 2;
}

static void retire(chip_t *chip) {
    dma_t *dma = &chip->dma;
    if (unlikely(dma->writer.failed)) {
        dma_fail(chip, dma->written, true);
        return;
    }
    const transfer_t *transfer = dma_transfer(dma, dma->written++);
    dma_channel_t *channel = &dma->channels[transfer->channel];
    channel->in_flight--;
    channel->first_write_cycle = sooner(channel->first_write_cycle, chip->now);
    dma->last_writer = transfer->channel;
    if (unlikely(chip->tracer.transfer))
        chip->tracer.transfer(chip->tracer.context, chip->now,
                              &(transfer_view_t){transfer->channel, transfer->size,
                                                 transfer->read_address, transfer->write_address,
                                                 transfer->data});
    if (transfer->ends_sequence) dma_complete(chip, transfer->channel);
}

// The RP2040 counts a sequence complete once its last data phase has begun, landed or not.
static void complete_early(chip_t *chip) {
    transfer_t *transfer = dma_transfer(&chip->dma, chip->dma.written);
    if (!transfer->ends_sequence || chip_is_rp2350(chip) || chip->dma.writer.port == PORT_NOWHERE)
        return;
    transfer->ends_sequence = false;
    dma_lint_completed_early(chip, transfer);
    dma_complete(chip, transfer->channel);
}

static uint64_t next_cycle(chip_t *chip) {
    dma_t *dma = &chip->dma;
    uint64_t due = dma->settling ? 0 : NEVER;
    if (dma->read != dma->issued) due = 0;
    if (dma->written != dma->read) due = sooner(due, dma_transfer(dma, dma->written)->ready_cycle);
    FOR_EACH_BIT (n, dma->issuing & dma->enabled) due = sooner(due, issue_cycle(&dma->channels[n]));
    return later(due, chip->now + 1);
}

void dma_after_writes(chip_t *chip) {
    dma_t *dma = &chip->dma;
    if (dma->writer.landed)
        retire(chip);
    else if (dma->writer.active)
        complete_early(chip);
    dma->writer.landed = false;
    if (unlikely(dma->settling)) dma_settle(chip);
    dma->due_cycle = next_cycle(chip);
}
