#include <string.h>

#include "check.h"
#include "hardware/spi.h"

static void spi(void) {
    CHECK_EQUAL(spi_init(spi1, 1000000), BY_CHIP(992063, 1000000));
    CHECK_EQUAL(spi_set_baudrate(spi1, 1000000000), BY_CHIP(62500000, 75000000));
    CHECK_EQUAL(spi_set_baudrate(spi1, 40000000), BY_CHIP(31250000, 37500000));
    CHECK_EQUAL(spi_set_baudrate(spi1, 10000), 10000);
    spi_set_baudrate(spi1, 2500000);
    hw_set_bits(&spi_get_hw(spi1)->cr1, SPI_SSPCR1_LBM_BITS);

    static const uint8_t sent[] = "more than a FIFO holds";
    uint8_t received[sizeof sent];
    CHECK_EQUAL(spi_write_blocking(spi1, sent, sizeof sent), sizeof sent);
    CHECK(!spi_is_busy(spi1) && !spi_is_readable(spi1));
    spi_write_read_blocking(spi1, sent, received, sizeof sent);
    CHECK(memcmp(sent, received, sizeof sent) == 0);
    spi_set_format(spi1, 12, SPI_CPOL_1, SPI_CPHA_1, SPI_MSB_FIRST);
    uint16_t wide[2];
    spi_read16_blocking(spi1, 0xfabc, wide, 2);
    CHECK_EQUAL(wide[0] << 16 | wide[1], 0x0abc0abc);
}

static void uart(void) {
    // The RP2040 datasheet's worked example, 4.2.7.1, gives 115207.
    CHECK_EQUAL(uart_init(uart1, 115200), 115207);
    CHECK_EQUAL(uart_get_hw(uart1)->lcr_h, 0x70);
    uart_set_format(uart1, 7, 2, UART_PARITY_EVEN);
    CHECK_EQUAL(uart_get_hw(uart1)->lcr_h, 0x5e);
    CHECK_EQUAL(uart_get_hw(uart1)->cr, 0x301);
    CHECK_EQUAL(uart_get_dreq(uart1, false), DREQ_UART1_RX);
    CHECK(!uart_is_readable_within_us(uart1, 100));
}

int main(void) {
    stdio_init_all();
    spi();
    uart();
    return done();
}
