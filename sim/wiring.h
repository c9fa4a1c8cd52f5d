// How a peripheral reaches the rest of the chip: pins, DMA requests, interrupts, and the user.
// Each call takes effect in cycle chip->now.
#pragma once

#include "sim/chip.h"

// GPIO function numbers that both chips share, and the RP2350's second UART mapping.
enum { FUNC_SPI = 1, FUNC_UART, FUNC_I2C, FUNC_PWM, FUNC_SIO, FUNC_PIO0, FUNC_UART_AUX = 11 };

// Sets what a function offers to the pins in `mask`, by GPIO number, whether they select it or
// not. The pads follow two cycles later.
void gpio_offer(chip_t *chip, unsigned function, uint64_t mask, uint64_t levels, uint64_t enables,
                origin_t origin);
uint64_t gpio_selecting(const chip_t *chip, unsigned function); // the pins that select it
uint64_t gpio_inputs(const chip_t *chip); // the pads of two cycles ago, after IE and INOVER

typedef struct gpio_watch {
    uint64_t pins;
    void (*changed)(void *context);  // optional: gpio_inputs() has just changed on one of `pins`
    void (*selected)(void *context); // optional: a pin's function has just changed
    void *context;
    struct gpio_watch *next;
} gpio_watch_t;

// Adds a watch, which must live as long as the chip, or tells of a change to its `pins`.
void gpio_watch(chip_t *chip, gpio_watch_t *watch);

typedef struct {
    // For a FIFO: its free slots (TX) or waiting words (RX), asked when a channel is triggered.
    unsigned (*ready)(void *context);
    // Optional: dma_dreq_selected() may have changed.
    void (*selected)(void *context);
    void *context;
} dreq_source_t;

void dma_dreq_connect(chip_t *chip, unsigned dreq, const dreq_source_t *source); // copies it
void dma_dreq_pulse(chip_t *chip, unsigned dreq); // a slot was freed, a word came, a period ended
bool dma_dreq_selected(const chip_t *chip, unsigned dreq); // by any channel, busy or not

// Sets an interrupt line of both cores, or of one. They see it from the next cycle.
void chip_set_irq(chip_t *chip, unsigned irq, bool level);
void chip_set_core_irq(chip_t *chip, unsigned core, unsigned irq, bool level);

void chip_print(chip_t *chip, const char *text, size_t length);

// Ends the run as CHIP_EXITED or CHIP_FAULTED. Only the first call counts.
void chip_halt(chip_t *chip, chip_stop_t stop, const chip_halt_t *info);
