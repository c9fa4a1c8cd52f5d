// Holds blocks in reset and releases them.
#pragma once

#include "hardware/structs/resets.h"

typedef enum reset_num_enum {
    RESET_ADC,
    RESET_BUSCTRL,
    RESET_DMA,
#if PICO_RP2350
    RESET_HSTX,
#endif
    RESET_I2C0,
    RESET_I2C1,
    RESET_IO_BANK0,
    RESET_IO_QSPI,
    RESET_JTAG,
    RESET_PADS_BANK0,
    RESET_PADS_QSPI,
    RESET_PIO0,
    RESET_PIO1,
#if PICO_RP2350
    RESET_PIO2,
    RESET_PLL_SYS,
    RESET_PLL_USB,
    RESET_PWM,
    RESET_SHA256,
    RESET_SPI0,
    RESET_SPI1,
    RESET_SYSCFG,
    RESET_SYSINFO,
    RESET_TBMAN,
    RESET_TIMER0,
    RESET_TIMER1,
    RESET_TRNG,
#else
    RESET_PLL_SYS,
    RESET_PLL_USB,
    RESET_PWM,
    RESET_RTC,
    RESET_SPI0,
    RESET_SPI1,
    RESET_SYSCFG,
    RESET_SYSINFO,
    RESET_TBMAN,
    RESET_TIMER,
#endif
    RESET_UART0,
    RESET_UART1,
    RESET_USBCTRL,
    RESET_COUNT,
} reset_num_t;

static inline void reset_block_mask(uint32_t bits) { hw_set_bits(&resets_hw->reset, bits); }
static inline void unreset_block_mask(uint32_t bits) { hw_clear_bits(&resets_hw->reset, bits); }
static inline void unreset_block_mask_wait_blocking(uint32_t bits) {
    unreset_block_mask(bits);
    while (~resets_hw->reset_done & bits) tight_loop_contents();
}
static inline void reset_block(uint32_t bits) { reset_block_mask(bits); }
static inline void unreset_block(uint32_t bits) { unreset_block_mask(bits); }
static inline void unreset_block_wait(uint32_t bits) { unreset_block_mask_wait_blocking(bits); }
static inline void reset_block_num(uint32_t number) { reset_block_mask(1u << number); }
static inline void unreset_block_num(uint number) { unreset_block_mask(1u << number); }
static inline void unreset_block_num_wait_blocking(uint number) {
    unreset_block_mask_wait_blocking(1u << number);
}
static inline void reset_unreset_block_num_wait_blocking(uint number) {
    reset_block_num(number);
    unreset_block_num_wait_blocking(number);
}
