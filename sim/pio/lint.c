// Diagnostics for mistakes in the use of PIO. docs/diagnostics.md explains each.
#include "sim/machine.h"

#define SM_NAME(sm) (sm)->block->index, (sm)->index

static void explain_unseen_pin(chip_t *chip, const sm_t *sm, unsigned bit, origin_t origin) {
    const gpio_t *gpio = &chip->gpio;
    unsigned pin = bit + sm->block->gpio_base;
    uint64_t selecting = gpio->selecting[FUNC_PIO0 + sm->block->index];
    uint32_t subject = sm->block->index * GPIO_MOST + pin;
    bool by_side_set =
        sm->config.side_base == 0 && bit + sm->config.side_optional < sm->config.side_count;
    if (selecting >> pin & 1) {
        if (gpio->isolated >> pin & 1)
            diagnose(chip, "pin-isolated", subject, SEVERITY_WARNING, origin,
                     "PIO%u SM%u toggles GPIO%u, but its pad is isolated; clear ISO, as "
                     "pio_gpio_init() does",
                     SM_NAME(sm), pin);
        else if (!(gpio->enable_to_pad >> pin & 1))
            diagnose(chip, "pin-not-output", subject, SEVERITY_WARNING, origin,
                     "PIO%u SM%u toggles GPIO%u, but it is not an output; call "
                     "pio_sm_set_consecutive_pindirs()",
                     SM_NAME(sm), pin);
    } else if (selecting >> (pin ^ 32) & 1) {
        diagnose(chip, "pin-outside-gpiobase", subject, SEVERITY_WARNING, origin,
                 "PIO%u SM%u toggles GPIO%u, but GPIO%u selects the block, and GPIOBASE %u puts "
                 "that out of reach; call pio_set_gpio_base()",
                 SM_NAME(sm), pin, pin ^ 32, sm->block->gpio_base);
    } else if (by_side_set) {
        diagnose(chip, "side-set-at-gpio0", sm->number, SEVERITY_WARNING, origin,
                 "PIO%u SM%u side-sets GPIO%u, which it does not own; call "
                 "sm_config_set_sideset_pins()",
                 SM_NAME(sm), pin);
    } else {
        diagnose(chip, "pin-not-selected", subject, SEVERITY_WARNING, origin,
                 "PIO%u SM%u toggles GPIO%u, which selects another function; call pio_gpio_init()",
                 SM_NAME(sm), pin);
    }
}

// Setting a level before the pin is handed over is good practice, so only a program's whole pulse
// counts, on a pin that the block has never driven.
void pio_lint_pins(chip_t *chip, const sm_t *sm, uint32_t toggled, origin_t origin) {
    pio_block_t *block = sm->block;
    block->pins_to_lint &= ~(chip->gpio.following[FUNC_PIO0 + block->index] >> block->gpio_base);
    if (origin_kind(origin) == ORIGIN_PIO_FORCED) return;
    uint32_t pulsed = toggled & block->pins_to_lint & block->pins_toggled_unseen;
    block->pins_toggled_unseen |= toggled;
    block->pins_to_lint &= ~pulsed;
    FOR_EACH_BIT (bit, pulsed) explain_unseen_pin(chip, sm, bit, origin);
}

void pio_lint_decoded(const sm_t *sm, const pio_op_t *op, bool too_new, bool reserved) {
    chip_t *chip = sm->block->chip;
    unsigned word = origin_word(op->origin);
    if (too_new)
        diagnose(chip, "pio-v1-instruction", word, SEVERITY_WARNING, op->origin,
                 "PIO%u SM%u runs 0x%04x, which needs the RP2350's PIO version 1", SM_NAME(sm),
                 word);
    else if (reserved)
        diagnose(chip, "pio-reserved-instruction", word, SEVERITY_WARNING, op->origin,
                 "PIO%u SM%u runs 0x%04x, a reserved encoding; it is simulated as a NOP",
                 SM_NAME(sm), word);
    if (origin_kind(op->origin) == ORIGIN_PIO && !(sm->block->written >> sm->r.pc & 1))
        diagnose(chip, "pc-outside-program", sm->number, SEVERITY_WARNING, op->origin,
                 "PIO%u SM%u runs address %u, where no program was loaded; check its start "
                 "address and wrap",
                 SM_NAME(sm), sm->r.pc);
}

void pio_lint_push_lost(chip_t *chip, const sm_t *sm, const pio_op_t *op) {
    diagnose(chip, "rx-overflow", sm->number, SEVERITY_WARNING, op->origin,
             "PIO%u SM%u pushed to its full RX FIFO without blocking, and the word was lost",
             SM_NAME(sm));
}

void pio_lint_bus_fifo(chip_t *chip, const sm_t *sm, bool overflowed) {
    if (overflowed)
        diagnose(chip, "tx-overflow", sm->number, SEVERITY_WARNING, bus_origin(chip),
                 "the TX FIFO of PIO%u SM%u was written while full, and the word was lost",
                 SM_NAME(sm));
    else
        diagnose(chip, "rx-underflow", sm->number, SEVERITY_WARNING, bus_origin(chip),
                 "the RX FIFO of PIO%u SM%u was read while empty", SM_NAME(sm));
}

// Waiting for data is normal between sequences, but not within one that a DMA channel is sending.
void pio_lint_stall_ended(chip_t *chip, const sm_t *sm) {
    if (!sm->config.out_mask && !sm->config.side_count) return;
    FOR_EACH_BIT (n, chip->dma.selecting[sm->tx_dreq] & chip->dma.busy) {
        const dma_channel_t *channel = &chip->dma.channels[n];
        if (channel->first_write_cycle >= sm->stalled_since_cycle) continue;
        diagnose(chip, "tx-starved", sm->number, SEVERITY_WARNING, sm->attempted.origin,
                 "PIO%u SM%u waited %llu cycles for DMA channel %u in the middle of its sequence",
                 SM_NAME(sm), (unsigned long long)(chip->now - sm->stalled_since_cycle),
                 (unsigned)n);
    }
}
