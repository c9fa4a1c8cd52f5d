// Judges the edges that peer.js recorded, with the same models and rules as our own.
#pragma once

#include "tools/bench/workloads.h"

// Prints one line: its frames, its wrong pixels, and the rules that it fails.
void judge_peer_edges(const workload_t *workload, const char *path, uint64_t cycles);
