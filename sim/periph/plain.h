// Blocks whose registers only hold what is written, because nothing that is modelled depends on
// them: the chip's identity, voltages, the flash pads, and a USB controller with nothing plugged
// in, which therefore never has anything to report.
#pragma once

#include "sim/periph/blocks.h"

enum { PLAIN_BLOCKS = 8, PLAIN_WORDS = 0x120 / 4, USB_DPRAM_BYTES = 4096 };

typedef struct {
    chip_t *chip;
    const struct plain_range *ranges;
    uint32_t words[PLAIN_WORDS];
} plain_block_t;

typedef struct {
    chip_t *chip;
    plain_block_t blocks[PLAIN_BLOCKS];
    uint32_t usb_dpram[USB_DPRAM_BYTES / 4];
} plain_blocks_t;

void plain_attach(chip_t *chip, plain_blocks_t *plain);

// What a word of a memory on the bus holds after a write, which may be narrow.
static inline uint32_t lanes_merge(const chip_t *chip, uint32_t old, reg_write_t write) {
    return (old & ~chip->bus.lanes) | (write.value & chip->bus.lanes);
}
