// The core's system control block.
#pragma once

#include "hardware/address_mapped.h"

#include "piolens/core_registers.h"

typedef struct {
    io_ro_32 cpuid;
    io_rw_32 icsr, vtor, aircr, scr;
#if PICO_RP2350
    io_rw_32 ccr, shpr[3], shcsr, cfsr, hfsr, dfsr, mmfar, bfar;
    uint32_t reserved[19];
    io_rw_32 cpacr;
#endif
} scb_hw_t;

#define scb_hw ((scb_hw_t *)(PPB_BASE + 0xed00))
