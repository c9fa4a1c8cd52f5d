// The terminal. What the user types goes to the first UART that is listening on a pin, at
// that UART's baud rate, or to getchar() of the compact SDK or of USB stdio. Bytes wait until the
// firmware has room for them, as with flow control, so none is lost.
#pragma once

#include "sim/chip.h"

enum { CONSOLE_QUEUE_BYTES = 1 << 16 };

// Queues bytes, at any time between runs. Returns how many there was room for.
size_t console_feed(chip_t *chip, const void *bytes, size_t length);
size_t console_waiting(const chip_t *chip); // queued, and not yet taken

// What a UART sends. When both send at once, the later one waits for the end of the other's line,
// or for it to fall silent, so that their characters are not shuffled together.
void console_show(chip_t *chip, unsigned uart, char character);
void console_silent(chip_t *chip, unsigned uart);

// For the firmware's side: the next byte, or -1.
int console_take(chip_t *chip);    // by the UART that listens
int console_getchar(chip_t *chip); // by stdio, which gets nothing while a UART listens
