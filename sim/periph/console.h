// What the user types at the firmware. It goes to the first UART that is listening on a pin, at
// that UART's baud rate, or to getchar() of the compact SDK or of USB stdio. Bytes wait until the
// firmware has room for them, as with flow control, so none is lost.
#pragma once

#include "sim/chip.h"

enum { CONSOLE_QUEUE_BYTES = 1 << 16 };

// Queues bytes, at any time between runs. Returns how many there was room for.
size_t console_feed(chip_t *chip, const void *bytes, size_t length);
size_t console_waiting(const chip_t *chip); // queued, and not yet taken

// For the firmware's side: the next byte, or -1.
int console_take(chip_t *chip);    // by the UART that listens
int console_getchar(chip_t *chip); // by stdio, which gets nothing while a UART listens
