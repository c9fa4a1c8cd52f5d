// Where each peripheral sits on each chip: its address, reset, interrupt and DMA requests
// (RP2040 datasheet 2.2, 2.3.2, 2.5.3, 2.14; RP2350 datasheet 2.2, 3.2, 7.5, 12.6.4).
#pragma once

#include "sim/machine.h"

typedef enum {
    BLOCK_SYSINFO,
    BLOCK_SYSCFG,
    BLOCK_CLOCKS,
    BLOCK_RESETS,
    BLOCK_PSM,
    BLOCK_IO_QSPI,
    BLOCK_PADS_QSPI,
    BLOCK_XOSC,
    BLOCK_ROSC,
    BLOCK_PLL_SYS,
    BLOCK_PLL_USB,
    BLOCK_BUSCTRL,
    BLOCK_UART0,
    BLOCK_UART1,
    BLOCK_SPI0,
    BLOCK_SPI1,
    BLOCK_PWM,
    BLOCK_TIMER0,
    BLOCK_TIMER1,
    BLOCK_WATCHDOG,
    BLOCK_TICKS,
    BLOCK_POWER,
    BLOCK_TBMAN,
    BLOCK_XIP_CTRL,
    BLOCK_SSI,
    BLOCK_QMI,
    BLOCK_BOOTRAM,
    BLOCK_TRNG,
    BLOCK_USB_DPRAM,
    BLOCK_USB,
    BLOCK_SIO,
    BLOCKS
} block_t;

typedef struct {
    const char *name; // NULL where the chip has no such block
    uint32_t base;
    int reset_bit;
    unsigned irq, dreq; // the first of each
} block_place_t;

const block_place_t *block_place(const chip_t *chip, block_t block);

// Puts a device at the block's place, if this chip has the block, and resets it.
void block_attach(chip_t *chip, block_t block, bus_device_t device);

// Names a mode that has no model, of a register that has one.
void block_lacks(chip_t *chip, block_t block, uint32_t offset, const char *mode);

// For a read callback to return: a value that time alone does not change.
static inline bool read_steady(chip_t *chip, uint32_t *value, uint32_t steady) {
    *value = steady;
    bus_read_holds(chip, NEVER);
    return true;
}

// The bits of `pattern` that are GPIOs of this chip.
static inline uint64_t existing_pins(const chip_t *chip, uint64_t pattern) {
    return pattern & ((UINT64_C(1) << (chip_is_rp2350(chip) ? 48 : 30)) - 1);
}

// One of every four GPIOs, from `first`: how UART and SPI signals repeat.
static inline uint64_t every_fourth_pin(unsigned first) {
    return UINT64_C(0x111111111111) << first;
}

// The eight identification bytes of an Arm PrimeCell, in the last words of its 4 KB.
bool primecell_id_read(chip_t *chip, uint32_t offset, uint32_t peripheral_id, uint32_t *value);
