// The options of `piolens pio`, and the trial that they describe.
#pragma once

#include "tools/cli/options.h"
#include "tools/trace/trial.h"

typedef struct {
    const char *chip, *clock, *print, *vcd;
    word_list_t programs, drives, irqs, pull_ups;
    int64_t cycles;
    uint64_t time_ps;
    bool hold_rx, every_tick;

    // A value of these may begin with a state machine's number and a colon.
    word_list_t dividers, pins[PIN_ROLES], in_shifts, out_shifts, fifos, entries;
    word_list_t xs, ys, execs, tx_words, tx_files;
} pio_options_t;

extern const syntax_t pio_syntax;

// Completes a trial that has its chip and its state machines. pio_trial_free() is due either way.
bool pio_options_apply(const pio_options_t *options, trial_t *trial, problem_t *problem);
void pio_trial_free(trial_t *trial);

const char *pio_options_past_machine(const char *value); // without any "SM:" before it
