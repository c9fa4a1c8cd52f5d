// The registers of a PL022 SPI controller.
#pragma once

#include "hardware/address_mapped.h"
#include "hardware/regs/spi.h"

typedef struct {
    io_rw_32 cr0, cr1, dr;
    io_ro_32 sr;
    io_rw_32 cpsr, imsc;
    io_ro_32 ris, mis;
    io_rw_32 icr, dmacr;
} spi_hw_t;

#define spi0_hw ((spi_hw_t *)SPI0_BASE)
#define spi1_hw ((spi_hw_t *)SPI1_BASE)
