// The reset controller.
#pragma once

#include "hardware/address_mapped.h"
#include "hardware/regs/resets.h"

typedef struct {
    io_rw_32 reset, wdsel;
    io_ro_32 reset_done;
} resets_hw_t;

#define resets_hw ((resets_hw_t *)RESETS_BASE)
