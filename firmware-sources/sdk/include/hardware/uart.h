// The two UARTs (RP2040 datasheet 4.2, RP2350 datasheet 12.1).
#pragma once

#include "hardware/regs/dreq.h"
#include "hardware/regs/intctrl.h"
#include "hardware/structs/io_bank0.h"
#include "hardware/structs/uart.h"

typedef struct uart_inst uart_inst_t;
typedef enum { UART_PARITY_NONE, UART_PARITY_EVEN, UART_PARITY_ODD } uart_parity_t;

#define uart0 ((uart_inst_t *)uart0_hw)
#define uart1 ((uart_inst_t *)uart1_hw)
#define UART_NUM(uart) ((uart) == uart1)
#define UART_INSTANCE(number) ((number) ? uart1 : uart0)
#define UART_IRQ_NUM(uart) (UART0_IRQ + UART_NUM(uart))
#define UART_DREQ_NUM(uart, is_tx) (DREQ_UART0_TX + 2 * UART_NUM(uart) + !(is_tx))
#if PICO_RP2350
#define UART_FUNCSEL_NUM(uart, gpio) ((gpio)&2 ? GPIO_FUNC_UART_AUX : GPIO_FUNC_UART)
#else
#define UART_FUNCSEL_NUM(uart, gpio) GPIO_FUNC_UART
#endif
#ifdef PICO_DEFAULT_UART
#define uart_default UART_INSTANCE(PICO_DEFAULT_UART)
#endif
#ifndef PICO_DEFAULT_UART_BAUD_RATE
#define PICO_DEFAULT_UART_BAUD_RATE 115200
#endif

PICO_BEGIN_C
// Both return the rate that the divider gives.
uint uart_init(uart_inst_t *uart, uint baudrate);
uint uart_set_baudrate(uart_inst_t *uart, uint baudrate);
void uart_deinit(uart_inst_t *uart);
void uart_set_format(uart_inst_t *uart, uint data_bits, uint stop_bits, uart_parity_t parity);
void uart_set_fifo_enabled(uart_inst_t *uart, bool enabled);
void uart_set_break(uart_inst_t *uart, bool enabled);
void uart_set_translate_crlf(uart_inst_t *uart, bool translate);
bool uart_is_readable_within_us(uart_inst_t *uart, uint32_t us);
void uart_putc(uart_inst_t *uart, char c);
void uart_puts(uart_inst_t *uart, const char *text);
PICO_END_C

static inline uint uart_get_index(uart_inst_t *uart) { return UART_NUM(uart); }
static inline uart_inst_t *uart_get_instance(uint number) { return UART_INSTANCE(number); }
static inline uart_hw_t *uart_get_hw(uart_inst_t *uart) { return (uart_hw_t *)uart; }
static inline uint uart_get_dreq_num(uart_inst_t *uart, bool is_tx) {
    return UART_DREQ_NUM(uart, is_tx);
}
static inline uint uart_get_dreq(uart_inst_t *uart, bool is_tx) {
    return UART_DREQ_NUM(uart, is_tx);
}
static inline bool uart_is_enabled(uart_inst_t *uart) {
    return uart_get_hw(uart)->cr & UART_UARTCR_UARTEN_BITS;
}
static inline bool uart_is_writable(uart_inst_t *uart) {
    return !(uart_get_hw(uart)->fr & UART_UARTFR_TXFF_BITS);
}
static inline bool uart_is_readable(uart_inst_t *uart) {
    return !(uart_get_hw(uart)->fr & UART_UARTFR_RXFE_BITS);
}

static inline void uart_set_hw_flow(uart_inst_t *uart, bool cts, bool rts) {
    hw_write_masked(&uart_get_hw(uart)->cr,
                    SDK_FIELD(UART_UARTCR_CTSEN, cts) | SDK_FIELD(UART_UARTCR_RTSEN, rts),
                    UART_UARTCR_CTSEN_BITS | UART_UARTCR_RTSEN_BITS);
}

// The receive timeout is enabled too, or fewer bytes than the FIFO's threshold would go unnoticed.
static inline void uart_set_irqs_enabled(uart_inst_t *uart, bool rx_has_data, bool tx_needs_data) {
    uart_hw_t *hw = uart_get_hw(uart);
    hw->imsc = SDK_FIELD(UART_UARTIMSC_TXIM, tx_needs_data) |
               SDK_FIELD(UART_UARTIMSC_RXIM, rx_has_data) |
               SDK_FIELD(UART_UARTIMSC_RTIM, rx_has_data);
    if (rx_has_data) SDK_WRITE(hw->ifls, UART_UARTIFLS_RXIFLSEL, 0);
    if (tx_needs_data) SDK_WRITE(hw->ifls, UART_UARTIFLS_TXIFLSEL, 0);
}
static inline void uart_set_irq_enables(uart_inst_t *uart, bool rx_has_data, bool tx_needs_data) {
    uart_set_irqs_enabled(uart, rx_has_data, tx_needs_data);
}

static inline void uart_tx_wait_blocking(uart_inst_t *uart) {
    while (uart_get_hw(uart)->fr & UART_UARTFR_BUSY_BITS) tight_loop_contents();
}
static inline void uart_putc_raw(uart_inst_t *uart, char c) {
    while (!uart_is_writable(uart)) tight_loop_contents();
    uart_get_hw(uart)->dr = (uint8_t)c;
}
static inline char uart_getc(uart_inst_t *uart) {
    while (!uart_is_readable(uart)) tight_loop_contents();
    return (char)uart_get_hw(uart)->dr;
}
static inline void uart_write_blocking(uart_inst_t *uart, const uint8_t *src, size_t length) {
    for (size_t i = 0; i < length; i++) uart_putc_raw(uart, (char)src[i]);
}
static inline void uart_read_blocking(uart_inst_t *uart, uint8_t *dst, size_t length) {
    for (size_t i = 0; i < length; i++) dst[i] = (uint8_t)uart_getc(uart);
}
#ifdef uart_default
static inline void uart_default_tx_wait_blocking(void) { uart_tx_wait_blocking(uart_default); }
#endif
