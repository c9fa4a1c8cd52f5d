// The register names of whichever core the chip has.
#pragma once

#if PICO_RP2350
#include "hardware/regs/m33.h"
#define SDK_CORE_REGISTER(name) (PPB_BASE + M33_##name##_OFFSET)
#else
#include "hardware/regs/m0plus.h"
#define SDK_CORE_REGISTER(name) (PPB_BASE + M0PLUS_##name##_OFFSET)
#endif
