// Simulators for sandbox tests, destroyed when the test ends.
#pragma once

#include <piolens.h>

#include "tests/support/support.h"

piolens_t *new_simulator(const char *board); // not yet powered; the board may be NULL
// Powered on. `source` is the text of a main.c after the usual includes, or NULL for no firmware.
piolens_t *running(const char *board, const char *source);
