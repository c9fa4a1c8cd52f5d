#include "common/problem.h"

#include <stdarg.h>
#include <stdio.h>

bool problem_set(problem_t *problem, const char *format, ...) {
    problem_t fresh; // an argument may be the old text
    va_list args;
    va_start(args, format);
    vsnprintf(fresh.text, sizeof fresh.text, format, args);
    va_end(args);
    *problem = fresh;
    return false;
}
