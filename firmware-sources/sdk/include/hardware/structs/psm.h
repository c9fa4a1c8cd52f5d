// The power-on state machine.
#pragma once

#include "hardware/address_mapped.h"
#include "hardware/regs/psm.h"

typedef struct {
    io_rw_32 frce_on, frce_off, wdsel;
    io_ro_32 done;
} psm_hw_t;

#define psm_hw ((psm_hw_t *)PSM_BASE)
