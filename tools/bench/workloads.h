// What the benchmark runs, and the picture that each must show.
#pragma once

#include "checkers/frame.h"
#include "common/problem.h"

typedef struct {
    const char *name, *description, *board;
    const char *main_file, *driver_folder, *define; // below firmware-sources/
    unsigned mhz;
    unsigned start_ms; // by when it is refreshing steadily
    unsigned span_ms;  // that piolens is timed over; the peer gets PEER_SPAN_CYCLES
    unsigned at_least, aim;
    bool (*pixel_is_right)(unsigned x, unsigned y, const uint8_t *rgb);
} workload_t;

enum { WORKLOADS = 4 };
extern const workload_t workloads[WORKLOADS];

unsigned count_wrong_pixels(const workload_t *workload, picture_t picture);
