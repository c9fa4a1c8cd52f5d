// Standard input and output are the host's terminal. They take no pins and next to no time.
#pragma once

#include <stdarg.h>

#include "pico.h"

struct uart_inst;

PICO_BEGIN_C
// These start the default UART, for programs that go on to write to it, but leave its pins alone.
bool stdio_init_all(void);
void stdio_uart_init_full(struct uart_inst *uart, uint baud_rate, int tx_pin, int rx_pin);

void stdio_flush(void);
int getchar_timeout_us(uint32_t timeout_us);
int stdio_printf(const char *format, ...);
int stdio_vprintf(const char *format, va_list args);
int putchar_raw(int c);
int puts_raw(const char *text);
PICO_END_C

static inline void setup_default_uart(void) { stdio_init_all(); }
static inline void stdio_uart_init(void) { stdio_init_all(); }
static inline bool stdio_usb_init(void) { return true; }
static inline bool stdio_usb_connected(void) { return true; }
static inline int stdio_getchar_timeout_us(uint32_t timeout_us) {
    return getchar_timeout_us(timeout_us);
}
static inline int stdio_putchar(int c) { return putchar_raw(c); }
static inline int stdio_puts(const char *text) { return puts_raw(text); }
