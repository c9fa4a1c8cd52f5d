// The clock generators and the frequency counter.
#pragma once

#include "hardware/address_mapped.h"
#include "hardware/regs/clocks.h"

typedef enum clock_num_enum {
    clk_gpout0,
    clk_gpout1,
    clk_gpout2,
    clk_gpout3,
    clk_ref,
    clk_sys,
    clk_peri,
#if PICO_RP2350
    clk_hstx,
#endif
    clk_usb,
    clk_adc,
#if !PICO_RP2350
    clk_rtc,
#endif
    CLK_COUNT
} clock_num_t;

typedef struct {
    io_rw_32 ctrl, div;
    io_ro_32 selected;
} clock_hw_t;

typedef struct {
    io_rw_32 ctrl;
    io_ro_32 status;
} clock_resus_hw_t;

typedef struct {
    io_rw_32 ref_khz, min_khz, max_khz, delay, interval, src;
    io_ro_32 status, result;
} fc_hw_t;

typedef struct {
    clock_hw_t clk[CLK_COUNT];
#if PICO_RP2350
    io_rw_32 dftclk_xosc_ctrl, dftclk_rosc_ctrl, dftclk_lposc_ctrl;
#endif
    clock_resus_hw_t resus;
    fc_hw_t fc0;
    io_rw_32 wake_en0, wake_en1, sleep_en0, sleep_en1;
} clocks_hw_t;

#define clocks_hw ((clocks_hw_t *)CLOCKS_BASE)
