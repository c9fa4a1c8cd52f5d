// Why something could not be done, in words for the user: what happened, where, and what to try.
#pragma once

#include <stdbool.h>

typedef struct {
    char text[2048];
} problem_t;

// Records the message and returns false, so that a caller can `return problem_set(...)`.
bool problem_set(problem_t *problem, const char *format, ...) __attribute__((format(printf, 2, 3)));
