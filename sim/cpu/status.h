// Where each core is and what its time went on, for reports. Looking disturbs nothing.
#pragma once

#include "sim/chip.h"

typedef enum {
    CORE_OFF,
    CORE_ASLEEP,   // in WFI or WFE
    CORE_SPINNING, // in an empty loop, which only an interrupt can end
    CORE_RUNNING,
} core_state_t;

// Exception numbers, as in IPSR: 0 is thread mode, and interrupt n is EXCEPTION_IRQ0 + n.
enum {
    EXCEPTION_NMI = 2,
    EXCEPTION_HARDFAULT = 3,
    EXCEPTION_SVCALL = 11,
    EXCEPTION_PENDSV = 14,
    EXCEPTION_SYSTICK = 15,
    EXCEPTION_IRQ0 = 16,
    EXCEPTIONS = EXCEPTION_IRQ0 + 52,
};

// The finished runs of one handler. A run includes the core's own entry and return, and leaves out
// the handlers that pre-empt it.
typedef struct {
    uint32_t address; // the vector last taken, without its Thumb bit
    uint64_t count, total_cycles, min_cycles, max_cycles;
} handler_load_t;

typedef struct {
    core_state_t state;
    bool awaits_event; // asleep in WFE rather than WFI
    bool polling;      // running, in a loop that was last seen to change nothing
    uint32_t pc, lr, sp;
    unsigned exception;

    // Since the chip was made. The core's load is what sleep and spinning leave of on_cycles, so
    // a loop that polls a register or a variable counts as work.
    uint64_t on_cycles, asleep_cycles, spinning_cycles;
    const handler_load_t *handlers; // EXCEPTIONS of them, by number; they live as long as the chip
} core_view_t;

core_view_t chip_view_core(const chip_t *chip, unsigned core);

// The datasheet's name for an exception, such as "SysTick" or "DMA_IRQ_0".
const char *exception_name(chip_model_t model, unsigned exception);
