// A boot ROM of our own, with the tables and functions that the Pico SDK looks up (RP2040
// datasheet 2.8.3; RP2350 datasheet 5.4). It holds none of the vendor's code. Copying and filling
// are Thumb code. Every other function is a breakpoint that the host serves, followed by a loop
// that spends the function's time, so that interrupts are taken meanwhile.
#pragma once

#include "sim/chip.h"

enum { BKPT_ROM = 0xac };
enum { ROM_WAIT_FOR_LAUNCH = 0x100 }; // where core 1 goes when its code returns

void rom_install(chip_t *chip);
bool rom_call(chip_t *chip, unsigned core); // false if the core is not at one of those breakpoints
