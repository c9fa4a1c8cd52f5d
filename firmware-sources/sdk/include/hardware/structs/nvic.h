// The core's interrupt controller.
#pragma once

#include "hardware/address_mapped.h"

#include "piolens/core_registers.h"

typedef struct {
#if PICO_RP2350
    io_rw_32 iser[32], icer[32], ispr[32], icpr[32], iabr[32], itns[32];
    io_rw_32 ipr[16];
#else
    io_rw_32 iser, reserved0[31], icer, reserved1[31], ispr, reserved2[31], icpr, reserved3[95];
    io_rw_32 ipr[8];
#endif
} nvic_hw_t;

#define nvic_hw ((nvic_hw_t *)(PPB_BASE + 0xe100))
