// The registers of a PL011 UART.
#pragma once

#include "hardware/address_mapped.h"
#include "hardware/regs/uart.h"

typedef struct {
    io_rw_32 dr, rsr;
    uint32_t reserved0[4];
    io_ro_32 fr;
    uint32_t reserved1;
    io_rw_32 ilpr, ibrd, fbrd, lcr_h, cr, ifls, imsc;
    io_ro_32 ris, mis;
    io_rw_32 icr, dmacr;
} uart_hw_t;

#define uart0_hw ((uart_hw_t *)UART0_BASE)
#define uart1_hw ((uart_hw_t *)UART1_BASE)
