// Every block of the chip but the cores, PIO, DMA, IO_BANK0, PADS_BANK0 and the bus itself.
#pragma once

#include "sim/chip.h"

typedef struct peripherals peripherals_t;

peripherals_t *peripherals_create(chip_t *chip); // attaches them; NULL when memory runs out
void peripherals_destroy(peripherals_t *peripherals);

// A core is executing BKPT. True if that was a call to the host (the console, a ROM function),
// after which the core goes on with the next instruction; false if it is a real breakpoint.
bool peripherals_host_call(chip_t *chip, unsigned core, uint8_t immediate);
