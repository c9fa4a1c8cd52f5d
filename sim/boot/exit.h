// How a Pico SDK program ends. Its _exit() loops on BKPT 0 with the status in r0, whether main()
// returned or panic() was called, and with no debugger that locks the core up.
#pragma once

#include "sim/chip.h"

// For a core at a BKPT 0. After status 0 the core stops and the rest of the chip goes on, as on
// silicon; any other status ends the run as a fault. False if this is not that loop.
bool exit_by_breakpoint(chip_t *chip, unsigned core);
