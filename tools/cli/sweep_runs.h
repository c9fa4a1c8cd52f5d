// Makes the runs of a sweep, on several threads.
#pragma once

#include "tools/cli/options.h"
#include "tools/cli/terminal.h"
#include "tools/image/bitmap.h"
#include "tools/sweep/tally.h"

typedef struct {
    const options_t *options;
    board_t board;
    bitmap_t expected; // empty without --expect-png
    sweep_plan_t plan;
    tally_t tally;
    terminal_t terminal;
} sweep_t;

// Fills the tally; after Ctrl-C, with the runs that were complete. False if a run could not be
// built or started.
bool sweep_run_all(sweep_t *sweep, unsigned threads, problem_t *problem);
