#include "sim/periph/plain.h"

// Registers at the offsets from `first` up to `end`. The first range that covers one counts, and a
// range with no `end` closes the list.
typedef struct plain_range {
    uint32_t first, end, writable, reset;
} plain_range_t;

#define REGISTER(offset, writable, reset)                                                          \
    { offset, (offset) + 4, writable, reset }
#define RANGES(...)                                                                                \
    (const plain_range_t[]) {                                                                      \
        __VA_ARGS__, { 0 }                                                                         \
    }

// Identities are those of an RP2040 B2 and of an RP2350 A2.
static const plain_range_t *const rp2040_blocks[BLOCKS] = {
    [BLOCK_SYSINFO] = RANGES(REGISTER(0x00, 0, 0x20002927),               // CHIP_ID
                             REGISTER(0x04, 0, 2),                        // PLATFORM: an ASIC
                             REGISTER(0x10, 0, 0), REGISTER(0x40, 0, 0)), // GITREF
    [BLOCK_TBMAN] = RANGES(REGISTER(0x00, 0, 1)),                         // PLATFORM: an ASIC
    [BLOCK_POWER] = RANGES(REGISTER(0x00, 0xf3, 0x10b1),                  // VREG, in regulation
                           REGISTER(0x04, 0xf1, 0x91),                    // BOD
                           REGISTER(0x08, 0, 0x100)),                     // CHIP_RESET: by power-on
    [BLOCK_PADS_QSPI] = RANGES(REGISTER(0x00, 1, 0), {0x04, 0x1c, 0xff, 0x56}),
    [BLOCK_USB] = RANGES(REGISTER(0x4c, 0xff078f4e, 0), // SIE_CTRL
                         REGISTER(0x48, 0, 0),          // SOF_RD
                         REGISTER(0x50, 0, 0),          // SIE_STATUS
                         {0x58, 0x60, 0, 0},            // BUFF_STATUS, BUFF_CPU_SHOULD_HANDLE
                         REGISTER(0x64, 0, 0),          // EP_ABORT_DONE
                         REGISTER(0x70, 0, 0),          // EP_STATUS_STALL_NAK
                         REGISTER(0x8c, 0, 0),          // INTR
                         REGISTER(0x98, 0, 0),          // INTS
                         {0x00, 0x9c, UINT32_MAX, 0}),
};

static const plain_range_t *const rp2350_blocks[BLOCKS] = {
    [BLOCK_SYSINFO] = RANGES(REGISTER(0x00, 0, 0x20004927), // CHIP_ID
                             REGISTER(0x04, 0, 0),          // PACKAGE_SEL: 48 GPIOs
                             REGISTER(0x08, 0, 2),          // PLATFORM: an ASIC
                             REGISTER(0x14, 0, 0)),         // GITREF
    [BLOCK_TBMAN] = RANGES(REGISTER(0x00, 0, 1)),           // PLATFORM: an ASIC
    [BLOCK_POWER] = RANGES(REGISTER(0x04, 0xb177, 0x8050),  // VREG_CTRL
                           REGISTER(0x08, 0, 0x10),         // VREG_STS: in regulation
                           REGISTER(0x0c, 0x1f6, 0xb0),     // VREG
                           REGISTER(0x1c, 0x1f1, 0xb1),     // BOD
                           REGISTER(0x2c, 1, 0x10000),      // CHIP_RESET: by power-on
                           {0xb0, 0xe0, UINT32_MAX, 0}),    // SCRATCH, BOOT
    [BLOCK_PADS_QSPI] = RANGES(REGISTER(0x00, 1, 0), {0x04, 0x1c, 0x1ff, 0x56}),
    [BLOCK_USB] = RANGES(REGISTER(0x40, 0x80000007, 4),      // MAIN_CTRL
                         REGISTER(0x4c, 0xff0f8f4e, 0x8000), // SIE_CTRL
                         REGISTER(0x48, 0, 0),               // SOF_RD
                         REGISTER(0x50, 0, 0),               // SIE_STATUS
                         {0x58, 0x60, 0, 0},                 // BUFF_STATUS, BUFF_CPU_SHOULD_HANDLE
                         REGISTER(0x64, 0, 0),               // EP_ABORT_DONE
                         REGISTER(0x70, 0, 0),               // EP_STATUS_STALL_NAK
                         REGISTER(0x8c, 0, 0),               // INTR
                         {0x98, 0x114, 0, 0},                // INTS, timestamps, error counts
                         {0x00, 0x118, UINT32_MAX, 0}),
};

static const plain_range_t *range_at(const plain_block_t *block, uint32_t offset) {
    for (const plain_range_t *range = block->ranges; range->end; range++)
        if (offset >= range->first && offset < range->end) return range;
    return NULL;
}

static bool plain_read(void *context, uint32_t offset, uint32_t *value) {
    plain_block_t *block = context;
    return range_at(block, offset) && read_steady(block->chip, value, block->words[offset / 4]);
}

static bool plain_write(void *context, uint32_t offset, reg_write_t write) {
    plain_block_t *block = context;
    const plain_range_t *range = range_at(block, offset);
    if (!range) return false;
    uint32_t *word = &block->words[offset / 4];
    *word ^= (*word ^ reg_merge(*word, write)) & range->writable;
    return true;
}

static void plain_reset(void *context) {
    plain_block_t *block = context;
    for (unsigned i = 0; i < PLAIN_WORDS; i++) {
        const plain_range_t *range = range_at(block, 4 * i);
        block->words[i] = range ? range->reset : 0;
    }
}

static bool dpram_read(void *context, uint32_t offset, uint32_t *value) {
    plain_blocks_t *plain = context;
    return offset < USB_DPRAM_BYTES &&
           read_steady(plain->chip, value, plain->usb_dpram[offset / 4]);
}

static bool dpram_write(void *context, uint32_t offset, reg_write_t write) {
    plain_blocks_t *plain = context;
    if (offset >= USB_DPRAM_BYTES) return false;
    plain->usb_dpram[offset / 4] = lanes_merge(plain->chip, plain->usb_dpram[offset / 4], write);
    return true;
}

void plain_attach(chip_t *chip, plain_blocks_t *plain) {
    const plain_range_t *const *tables = chip_is_rp2350(chip) ? rp2350_blocks : rp2040_blocks;
    plain->chip = chip;
    plain_block_t *block = plain->blocks;
    for (block_t id = 0; id < BLOCKS; id++) {
        if (!tables[id]) continue;
        *block = (plain_block_t){.chip = chip, .ranges = tables[id]};
        block_attach(chip, id,
                     (bus_device_t){.context = block++,
                                    .read = plain_read,
                                    .write = plain_write,
                                    .reset = plain_reset});
    }
    block_attach(chip, BLOCK_USB_DPRAM,
                 (bus_device_t){.memory_bytes = USB_DPRAM_BYTES,
                                .context = plain,
                                .read = dpram_read,
                                .write = dpram_write});
}
