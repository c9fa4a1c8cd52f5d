// The parts of a chip. Only sim/ includes this.
#pragma once

#include "sim/bus.h"
#include "sim/chip.h"
#include "sim/diagnostics.h"
#include "sim/origin.h"
#include "sim/schedule.h"
#include "sim/wiring.h"

struct chip {
    uint64_t now; // the fabric's cycle: the one in progress, or else the next
    chip_config_t config;
    bool halted;
    bus_t bus;
    rate_t clk_sys;
    struct cpu *cpu[2];
    struct peripherals *peripherals;
    diagnostics_t diagnostics;
};

static inline bool chip_is_rp2350(const chip_t *chip) { return chip->config.model == CHIP_RP2350; }
