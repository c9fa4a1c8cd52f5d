// The core's SysTick timer.
#pragma once

#include "hardware/address_mapped.h"

#include "piolens/core_registers.h"

typedef struct {
    io_rw_32 csr, rvr, cvr;
    io_ro_32 calib;
} systick_hw_t;

#define systick_hw ((systick_hw_t *)SDK_CORE_REGISTER(SYST_CSR))
