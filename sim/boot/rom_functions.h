// The ROM functions that the host serves.
#pragma once

#include "sim/chip.h"

typedef struct {
    chip_t *chip;
    unsigned core;
    uint32_t r[4];   // the arguments, and then the results
    uint64_t cycles; // what the call costs
} rom_call_t;

#define ROM_CODE(first, second) ((first) | (second) << 8)

enum {
    ON_RP2040 = 1 << CHIP_RP2040,
    ON_RP2350 = 1 << CHIP_RP2350,
    ON_BOTH = ON_RP2040 | ON_RP2350
};

typedef struct {
    uint16_t code;
    uint8_t chips;
    uint8_t cycles;
    void (*serve)(rom_call_t *call); // NULL if it has no model
} rom_function_t;

extern const rom_function_t rom_functions[];
extern const unsigned rom_function_count;

enum { ROM_ERROR_NOT_PERMITTED = -4, FLASH_DEVINFO_16_MB = 0x0c00 };

// Entry `index` of the RP2040's single- or double-precision table.
enum { ROM_FLOAT_ENTRIES = 32 };
void rom_float(rom_call_t *call, unsigned index, bool is_double);
