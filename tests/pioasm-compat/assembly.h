// Assembles text for a test. What these return is freed when a sandbox test ends.
#pragma once

#include "pioasm-compat/pioasm.h"
#include "tests/support/support.h"

#define COUNT(array) (sizeof(array) / sizeof *(array))

const pioasm_file_t *assembled(const char *text);     // as "t.pio"; fails the test on an error
const pioasm_program_t *program_of(const char *body); // after a first line of ".program p"
const char *refusal(const char *text);                // fails the test if it assembles
