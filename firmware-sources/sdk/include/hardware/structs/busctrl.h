// The bus fabric's priorities.
#pragma once

#include "hardware/address_mapped.h"
#include "hardware/regs/busctrl.h"

typedef struct {
    io_rw_32 priority;
    io_ro_32 priority_ack;
} busctrl_hw_t;

#define busctrl_hw ((busctrl_hw_t *)BUSCTRL_BASE)
#define bus_ctrl_hw busctrl_hw
