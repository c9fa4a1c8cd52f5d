// What board files need of timing tables.
#pragma once

#include "checkers/board.h"
#include "checkers/ini_file.h"

// Gives a new device its model's own table, or no limits if there is none.
bool timing_reset(board_device_t *device, problem_t *problem);
// Lays a table over a device's limits. `parent` is the file that names it.
bool timing_load(board_device_t *device, const char *name, const ini_file_t *parent,
                 problem_t *problem);
