// The peripherals together, for those that depend on one another, and for sim/boot/.
#pragma once

#include "sim/boot/usb_stdio.h"
#include "sim/cpu/cpu.h"
#include "sim/periph/blocks.h"
#include "sim/periph/bootram.h"
#include "sim/periph/clocks.h"
#include "sim/periph/console.h"
#include "sim/periph/control.h"
#include "sim/periph/flash.h"
#include "sim/periph/oscillators.h"
#include "sim/periph/peripherals.h"
#include "sim/periph/plain.h"
#include "sim/periph/pwm.h"
#include "sim/periph/sio.h"
#include "sim/periph/spi.h"
#include "sim/periph/ticks.h"
#include "sim/periph/timer.h"
#include "sim/periph/trng.h"
#include "sim/periph/uart.h"
#include "sim/periph/watchdog.h"

typedef struct {
    size_t first, length;
    uint8_t bytes[CONSOLE_QUEUE_BYTES];
    bool mid_line;
    unsigned speaker;   // the UART whose line that is
    size_t held_length; // of what the other has sent meanwhile
    char held[256];
} console_t;

struct peripherals {
    oscillators_t oscillators;
    clocks_t clocks;
    ticks_t ticks;
    control_t control;
    watchdog_t watchdog;
    system_timer_t timers[2];
    sio_t sio;
    pwm_t pwm;
    uart_t uarts[2];
    spi_t spis[2];
    flash_t flash;
    bootram_t bootram;
    trng_t trng;
    plain_blocks_t plain;
    console_t console;

    const image_t *image;
    usb_stdio_t usb_stdio;
};

void peripherals_power_on(chip_t *chip); // the state in which a boot ROM hands over
void peripherals_retime(chip_t *chip);   // after a clock, a tick generator or a reset has changed

enum { REGISTER_SP = 13, REGISTER_LR = 14 };

// The core behind the access in progress, or core 0 for the DMA.
static inline unsigned calling_core(const chip_t *chip) { return chip->bus.master == MASTER_CORE1; }

// Ends the run at the instruction that the core has reached.
void halt_core(chip_t *chip, unsigned core, chip_stop_t stop, const char *format, ...)
    __attribute__((format(printf, 4, 5)));

void host_print(chip_t *chip, unsigned core, uint32_t address, uint32_t length);
