// Each core's single-cycle registers.
#pragma once

#include "hardware/address_mapped.h"
#include "hardware/regs/sio.h"

#include "hardware/structs/interp.h"

typedef struct {
    io_ro_32 cpuid, gpio_in, gpio_hi_in;
    uint32_t reserved0;
#if PICO_RP2350
    io_rw_32 gpio_out, gpio_hi_out, gpio_set, gpio_hi_set;
    io_rw_32 gpio_clr, gpio_hi_clr, gpio_togl, gpio_hi_togl;
    io_rw_32 gpio_oe, gpio_hi_oe, gpio_oe_set, gpio_hi_oe_set;
    io_rw_32 gpio_oe_clr, gpio_hi_oe_clr, gpio_oe_togl, gpio_hi_oe_togl;
#else
    io_rw_32 gpio_out, gpio_set, gpio_clr, gpio_togl;
    io_rw_32 gpio_oe, gpio_oe_set, gpio_oe_clr, gpio_oe_togl;
    io_rw_32 gpio_hi_out, gpio_hi_set, gpio_hi_clr, gpio_hi_togl;
    io_rw_32 gpio_hi_oe, gpio_hi_oe_set, gpio_hi_oe_clr, gpio_hi_oe_togl;
#endif
    io_rw_32 fifo_st, fifo_wr;
    io_ro_32 fifo_rd, spinlock_st;
#if PICO_RP2350
    uint32_t reserved1[8];
#else
    io_rw_32 div_udividend, div_udivisor, div_sdividend, div_sdivisor;
    io_rw_32 div_quotient, div_remainder;
    io_ro_32 div_csr;
    uint32_t reserved1;
#endif
    interp_hw_t interp[2];
    io_rw_32 spinlock[32];
#if PICO_RP2350
    io_rw_32 doorbell_out_set, doorbell_out_clr, doorbell_in_set, doorbell_in_clr;
#endif
} sio_hw_t;

#define sio_hw ((sio_hw_t *)SIO_BASE)
