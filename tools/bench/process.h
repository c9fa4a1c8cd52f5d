// Runs a program and measures what it cost.
#pragma once

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    double cpu_s, wall_s, peak_mb;
    double printed; // the number that its output begins with, if any
} cost_t;

// The list ends with NULL. Ends the benchmark, with the program's output, unless it exits with 0.
cost_t run_measured(const char *const *arguments);
#define MEASURE(...) run_measured((const char *[]){__VA_ARGS__, NULL})

double median(double *values, size_t count); // sorts them

_Noreturn void give_up(const char *format, ...) __attribute__((format(printf, 1, 2)));
