// Function select, overrides and interrupts of the user GPIOs.
#pragma once

#include "hardware/address_mapped.h"
#include "hardware/regs/io_bank0.h"

typedef enum gpio_function_enum {
#if PICO_RP2350
    GPIO_FUNC_HSTX = 0,
    GPIO_FUNC_PIO2 = 8,
    GPIO_FUNC_GPCK = 9,
    GPIO_FUNC_USB = 10,
    GPIO_FUNC_UART_AUX = 11,
#else
    GPIO_FUNC_XIP = 0,
    GPIO_FUNC_GPCK = 8,
    GPIO_FUNC_USB = 9,
#endif
    GPIO_FUNC_SPI = 1,
    GPIO_FUNC_UART = 2,
    GPIO_FUNC_I2C = 3,
    GPIO_FUNC_PWM = 4,
    GPIO_FUNC_SIO = 5,
    GPIO_FUNC_PIO0 = 6,
    GPIO_FUNC_PIO1 = 7,
    GPIO_FUNC_NULL = 0x1f,
} gpio_function_t;

#if PICO_RP2350
#define SDK_GPIO_REGISTERS 48
#else
#define SDK_GPIO_REGISTERS 30
#endif
#define SDK_GPIO_IRQ_WORDS ((SDK_GPIO_REGISTERS + 7) / 8)

typedef struct {
    io_ro_32 status;
    io_rw_32 ctrl;
} io_bank0_status_ctrl_hw_t;

typedef struct {
    io_rw_32 inte[SDK_GPIO_IRQ_WORDS], intf[SDK_GPIO_IRQ_WORDS];
    io_ro_32 ints[SDK_GPIO_IRQ_WORDS];
} io_bank0_irq_ctrl_hw_t;

typedef struct {
    io_bank0_status_ctrl_hw_t io[SDK_GPIO_REGISTERS];
#if PICO_RP2350
    uint32_t reserved[32];
    io_ro_32 irqsummary[12];
#endif
    io_rw_32 intr[SDK_GPIO_IRQ_WORDS];
    union {
        struct {
            io_bank0_irq_ctrl_hw_t proc0_irq_ctrl, proc1_irq_ctrl, dormant_wake_irq_ctrl;
        };
        io_bank0_irq_ctrl_hw_t irq_ctrl[3];
    };
} io_bank0_hw_t;

#define io_bank0_hw ((io_bank0_hw_t *)IO_BANK0_BASE)
#define iobank0_hw io_bank0_hw
