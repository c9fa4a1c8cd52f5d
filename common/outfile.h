// An output file that appears whole or not at all: it is written beside its place and renamed when
// complete, so a failure leaves an older file as it was. A device or a pipe is written directly,
// and "-" is standard output.
#pragma once

#include <stddef.h>
#include <stdio.h>

#include "common/problem.h"

typedef struct {
    FILE *stream; // write here; outfile_commit() finds any error
    char *name;   // as the user gave it
    char *path, *temporary;
} outfile_t;

bool outfile_open(outfile_t *file, const char *path, problem_t *problem);
// Each of these ends the file. outfile_abandon() does nothing to a zeroed or ended one.
bool outfile_commit(outfile_t *file, problem_t *problem);
void outfile_abandon(outfile_t *file);

bool outfile_write(const char *path, const void *bytes, size_t size, problem_t *problem);

// Whether the path could be written, so that a long run need not end in a refusal.
bool outfile_probe(const char *path, problem_t *problem);
