// The DMA's registers.
#pragma once

#include "hardware/address_mapped.h"
#include "hardware/regs/dma.h"

typedef struct {
    io_rw_32 read_addr, write_addr, transfer_count, ctrl_trig;
    io_rw_32 al1_ctrl, al1_read_addr, al1_write_addr, al1_transfer_count_trig;
    io_rw_32 al2_ctrl, al2_transfer_count, al2_read_addr, al2_write_addr_trig;
    io_rw_32 al3_ctrl, al3_write_addr, al3_transfer_count, al3_read_addr_trig;
} dma_channel_hw_t;

typedef struct {
    io_rw_32 intr, inte, intf, ints;
} dma_irq_ctrl_hw_t;

typedef struct {
    dma_channel_hw_t ch[NUM_DMA_CHANNELS];
#if !PICO_RP2350
    uint32_t absent_channels[64];
#endif
    union {
        struct {
            io_rw_32 intr, inte0, intf0, ints0;
            io_rw_32 intr1, inte1, intf1, ints1;
#if PICO_RP2350
            io_rw_32 intr2, inte2, intf2, ints2;
            io_rw_32 intr3, inte3, intf3, ints3;
#endif
        };
        dma_irq_ctrl_hw_t irq_ctrl[NUM_DMA_IRQS];
    };
    io_rw_32 timer[4];
    io_wo_32 multi_channel_trigger;
    io_rw_32 sniff_ctrl, sniff_data;
    uint32_t reserved;
    io_ro_32 fifo_levels;
    io_wo_32 abort;
} dma_hw_t;

typedef struct {
    io_rw_32 dbg_ctdreq;
    io_ro_32 dbg_tcr;
    uint32_t reserved[14];
} dma_debug_channel_hw_t;

typedef struct {
    dma_debug_channel_hw_t ch[NUM_DMA_CHANNELS];
} dma_debug_hw_t;

#define dma_hw ((dma_hw_t *)DMA_BASE)
#define dma_debug_hw ((dma_debug_hw_t *)(DMA_BASE + DMA_CH0_DBG_CTDREQ_OFFSET))
