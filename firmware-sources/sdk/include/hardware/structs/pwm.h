// The PWM slices.
#pragma once

#include "hardware/address_mapped.h"
#include "hardware/regs/pwm.h"

typedef struct {
    io_rw_32 csr, div, ctr, cc, top;
} pwm_slice_hw_t;

typedef struct {
    pwm_slice_hw_t slice[NUM_PWM_SLICES];
    io_rw_32 en, intr, inte, intf;
    io_ro_32 ints;
#if PICO_RP2350
    io_rw_32 inte1, intf1;
    io_ro_32 ints1;
#endif
} pwm_hw_t;

#define pwm_hw ((pwm_hw_t *)PWM_BASE)
