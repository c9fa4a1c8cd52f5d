// Starts the crystal oscillator.
#pragma once

#include "hardware/structs/xosc.h"

PICO_BEGIN_C
void xosc_init(void);
PICO_END_C
