// Starts core 1, and passes words and doorbells between the cores.
#pragma once

#include "hardware/regs/intctrl.h"
#include "pico/sync.h"

#if PICO_RP2350
#define SIO_FIFO_IRQ_NUM(core) SIO_IRQ_FIFO
#else
#define SIO_FIFO_IRQ_NUM(core) (SIO_IRQ_PROC0 + (core))
#endif

PICO_BEGIN_C
void multicore_reset_core1(void);
void multicore_launch_core1(void (*entry)(void));
void multicore_launch_core1_with_stack(void (*entry)(void), uint32_t *stack_bottom,
                                       size_t stack_bytes);
void multicore_launch_core1_raw(void (*entry)(void), uint32_t *sp, uint32_t vector_table);
bool multicore_fifo_push_timeout_us(uint32_t data, uint64_t timeout_us);
bool multicore_fifo_pop_timeout_us(uint64_t timeout_us, uint32_t *data);
#if PICO_RP2350
void multicore_doorbell_claim(uint doorbell, uint core_mask);
int multicore_doorbell_claim_unused(uint core_mask, bool required);
void multicore_doorbell_unclaim(uint doorbell, uint core_mask);
#endif
PICO_END_C

static inline uint32_t multicore_fifo_get_status(void) { return sio_hw->fifo_st; }
static inline bool multicore_fifo_rvalid(void) { return sio_hw->fifo_st & SIO_FIFO_ST_VLD_BITS; }
static inline bool multicore_fifo_wready(void) { return sio_hw->fifo_st & SIO_FIFO_ST_RDY_BITS; }
static inline void multicore_fifo_clear_irq(void) {
    sio_hw->fifo_st = SIO_FIFO_ST_ROE_BITS | SIO_FIFO_ST_WOF_BITS;
}
static inline void multicore_fifo_drain(void) {
    while (multicore_fifo_rvalid()) (void)sio_hw->fifo_rd;
}
static inline void multicore_fifo_push_blocking(uint32_t data) {
    while (!multicore_fifo_wready()) tight_loop_contents();
    __compiler_memory_barrier(); // the word often announces what was just stored
    sio_hw->fifo_wr = data;
    __sev();
}
static inline uint32_t multicore_fifo_pop_blocking(void) {
    while (!multicore_fifo_rvalid()) __wfe();
    __compiler_memory_barrier();
    return sio_hw->fifo_rd;
}
#define multicore_fifo_push_blocking_inline multicore_fifo_push_blocking
#define multicore_fifo_pop_blocking_inline multicore_fifo_pop_blocking

#if PICO_RP2350
static inline void multicore_doorbell_set_other_core(uint doorbell) {
    sio_hw->doorbell_out_set = 1u << doorbell;
}
static inline void multicore_doorbell_clear_other_core(uint doorbell) {
    sio_hw->doorbell_out_clr = 1u << doorbell;
}
static inline bool multicore_doorbell_is_set_other_core(uint doorbell) {
    return sio_hw->doorbell_out_set >> doorbell & 1;
}
static inline void multicore_doorbell_set_current_core(uint doorbell) {
    sio_hw->doorbell_in_set = 1u << doorbell;
}
static inline void multicore_doorbell_clear_current_core(uint doorbell) {
    sio_hw->doorbell_in_clr = 1u << doorbell;
}
static inline bool multicore_doorbell_is_set_current_core(uint doorbell) {
    return sio_hw->doorbell_in_set >> doorbell & 1;
}
static inline uint multicore_doorbell_irq_num(__unused uint doorbell) { return SIO_IRQ_BELL; }
#endif
