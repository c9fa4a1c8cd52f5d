// Runs a few lines of assembly on a bare chip. For sandbox tests, which free what these make.
#pragma once

#include "sim/cpu/core.h"
#include "tests/support/support.h"

#define RIG_VECTORS 0x20000000u
#define RIG_DATA 0x20020000u
#define RIG_STACK 0x20030000u // core 1's is 4 kB lower

typedef struct {
    const uint8_t *bytes;
    size_t size;
} program_t;

// Statements end with a semicolon or a line. The program starts at its top, and has these macros:
//     vector N, LABEL    installs the handler of exception N; uses r0 and r1
//     poke ADDRESS, VALUE    stores a word; uses r0 and r1
//     mark REGISTER      copies a clock that counts cycles downwards, after start_clock
//     start_clock        runs SysTick from clk_sys; uses r0 and r1, and keeps r7
// and names for the system registers. `bkpt 0` ends it.
program_t rig_assemble(chip_model_t model, const char *source);

// Core 0 starts at `address`, in SRAM or flash. So does core 1, with rig_start().
chip_t *rig_load(const chip_config_t *config, program_t program, uint32_t address);
chip_t *rig_create(const chip_config_t *config, program_t program, uint32_t address); // not freed
void rig_start(chip_t *chip, unsigned core, uint32_t address);

#define RIG_CODE 0x20001000u
chip_t *rig_new(chip_model_t model, const char *source); // at RIG_CODE
void rig_finish(chip_t *chip);                           // fails unless it reaches `bkpt 0`
chip_t *rig_run(chip_model_t model, const char *source); // both

static inline uint32_t reg(const chip_t *chip, unsigned n) { return cpu_register(chip->cpu[0], n); }
uint32_t rig_word(chip_t *chip, uint32_t address);

#define FOR_BOTH_CHIPS(model)                                                                      \
    for (chip_model_t model = CHIP_RP2040; (model) <= CHIP_RP2350; (model)++)
