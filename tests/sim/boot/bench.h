// Compiles a test's own C against firmware/start.S, and boots it. One chip at a time.
#pragma once

#include "sim/boot/boot.h"
#include "tests/support/support.h"

#define BOTH_CHIPS(model) for (int(model) = CHIP_RP2040; (model) <= CHIP_RP2350; (model)++)

// The source may use REG(address), host(operation, r1, r2) and print(text).
typedef struct {
    chip_model_t model;
    const char *source;
    bool in_ram, unmarked;
    const char *flag; // one more for the compiler
} recipe_t;

typedef struct {
    uint8_t *bytes; // the sandbox's
    size_t length;
} file_t;

file_t compile(recipe_t recipe);
#define COMPILE(chip, ...) compile((recipe_t){.model = (chip), .source = __VA_ARGS__})

image_t *parse(file_t file, chip_model_t model); // the sandbox's; fails the test on a refusal
file_t as_uf2(file_t elf, chip_model_t model);

typedef struct {
    chip_t *chip;
    const image_t *image;
    char text[1024];
} bench_t;

extern bench_t bench;

void boot(file_t file, chip_model_t model);
chip_stop_t run_ms(unsigned ms);
uint32_t address_of(const char *symbol);
uint32_t *variable(const char *symbol);
const char *halted_in(void); // the function
bool diagnosed(const char *id);
