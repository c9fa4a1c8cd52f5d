#include "tools/bench/process.h"

#include <spawn.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

void give_up(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    fputs("piolens-bench: ", stderr);
    vfprintf(stderr, format, arguments);
    fputs("\n", stderr);
    va_end(arguments);
    exit(1);
}

static double wall_seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

static double seconds(struct timeval time) {
    return (double)time.tv_sec + (double)time.tv_usec / 1e6;
}

cost_t run_measured(const char *const *arguments) {
    FILE *output = tmpfile();
    if (!output) give_up("cannot make a temporary file");
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, fileno(output), STDOUT_FILENO);
    pid_t child;
    int status;
    struct rusage usage;
    double began_s = wall_seconds();
    if (posix_spawnp(&child, arguments[0], &actions, NULL, (char *const *)arguments, environ) ||
        wait4(child, &status, 0, &usage) != child)
        give_up("cannot run %s", arguments[0]);
    cost_t cost = {.wall_s = wall_seconds() - began_s,
                   .cpu_s = seconds(usage.ru_utime) + seconds(usage.ru_stime),
                   .peak_mb = (double)usage.ru_maxrss / 1024};
    posix_spawn_file_actions_destroy(&actions);

    char text[8192];
    rewind(output);
    text[fread(text, 1, sizeof text - 1, output)] = '\0';
    fclose(output);
    if (status) give_up("%s %s failed:\n%s", arguments[0], arguments[1], text);
    cost.printed = strtod(text, NULL);
    return cost;
}

static int by_value(const void *a, const void *b) {
    double first = *(const double *)a, second = *(const double *)b;
    return (first > second) - (first < second);
}

double median(double *values, size_t count) {
    qsort(values, count, sizeof *values, by_value);
    return (values[(count - 1) / 2] + values[count / 2]) / 2;
}
