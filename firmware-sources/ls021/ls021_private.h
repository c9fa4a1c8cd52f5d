// What the driver's own files share.
#pragma once

#include "ls021.h"

// False if this clock cannot meet the datasheet.
bool ls021_plan_timing(ls021_timing_t *timing, uint32_t clock_hz);

// Fills panel->steps and panel->blocks, and returns the number of steps: 0 if there are no lines.
// Without a frame every block points at panel->zeros.
unsigned ls021_plan_frame(ls021_t *panel, const ls021_frame_t *frame, const ls021_lines_t *lines);

// What the gate program keeps in its ISR.
uint32_t ls021_write_levels(void);

void ls021_vcom_start(ls021_t *panel);
void ls021_vcom_stop(const ls021_t *panel);
