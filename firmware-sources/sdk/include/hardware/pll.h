// Starts and stops the two PLLs.
#pragma once

#include "hardware/structs/pll.h"

typedef pll_hw_t *PLL;
#define pll_sys pll_sys_hw
#define pll_usb pll_usb_hw

#define PICO_PLL_VCO_MIN_FREQ_HZ 750000000u
#define PICO_PLL_VCO_MAX_FREQ_HZ 1600000000u

PICO_BEGIN_C
void pll_init(PLL pll, uint ref_div, uint vco_hz, uint post_div1, uint post_div2);
void pll_deinit(PLL pll);
PICO_END_C
