// The registers of a PIO block.
#pragma once

#include "hardware/address_mapped.h"
#include "hardware/regs/pio.h"

typedef struct {
    io_rw_32 clkdiv, execctrl, shiftctrl;
    io_ro_32 addr;
    io_rw_32 instr, pinctrl;
} pio_sm_hw_t;

typedef struct {
    io_rw_32 inte, intf;
    io_ro_32 ints;
} pio_irq_ctrl_hw_t;

typedef struct {
    io_rw_32 ctrl;
    io_ro_32 fstat;
    io_rw_32 fdebug;
    io_ro_32 flevel;
    io_wo_32 txf[4];
    io_ro_32 rxf[4];
    io_rw_32 irq, irq_force, input_sync_bypass;
    io_ro_32 dbg_padout, dbg_padoe, dbg_cfginfo;
    io_wo_32 instr_mem[32];
    pio_sm_hw_t sm[4];
#if PICO_RP2350
    io_rw_32 rxf_putget[4][4];
    io_rw_32 gpiobase;
#endif
    io_ro_32 intr;
    union {
        struct {
            io_rw_32 inte0, intf0;
            io_ro_32 ints0;
            io_rw_32 inte1, intf1;
            io_ro_32 ints1;
        };
        pio_irq_ctrl_hw_t irq_ctrl[2];
    };
} pio_hw_t;

#define pio0_hw ((pio_hw_t *)PIO0_BASE)
#define pio1_hw ((pio_hw_t *)PIO1_BASE)
#if PICO_RP2350
#define pio2_hw ((pio_hw_t *)PIO2_BASE)
#endif
