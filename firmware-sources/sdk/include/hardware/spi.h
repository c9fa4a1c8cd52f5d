// The two SPI controllers (RP2040 datasheet 4.4, RP2350 datasheet 12.3).
#pragma once

#include "hardware/regs/dreq.h"
#include "hardware/structs/spi.h"

typedef struct spi_inst spi_inst_t;
typedef enum { SPI_CPHA_0, SPI_CPHA_1 } spi_cpha_t;
typedef enum { SPI_CPOL_0, SPI_CPOL_1 } spi_cpol_t;
typedef enum { SPI_LSB_FIRST, SPI_MSB_FIRST } spi_order_t; // the hardware has only the second

#define spi0 ((spi_inst_t *)spi0_hw)
#define spi1 ((spi_inst_t *)spi1_hw)
#define SPI_NUM(spi) ((spi) == spi1)
#define SPI_INSTANCE(number) ((number) ? spi1 : spi0)
#define SPI_DREQ_NUM(spi, is_tx) (DREQ_SPI0_TX + 2 * SPI_NUM(spi) + !(is_tx))
#ifdef PICO_DEFAULT_SPI
#define spi_default SPI_INSTANCE(PICO_DEFAULT_SPI)
#define PICO_DEFAULT_SPI_INSTANCE() spi_default
#endif

PICO_BEGIN_C
// Both return the fastest rate that the dividers give without exceeding the one asked for.
uint spi_init(spi_inst_t *spi, uint baudrate);
uint spi_set_baudrate(spi_inst_t *spi, uint baudrate);
uint spi_get_baudrate(const spi_inst_t *spi);
void spi_deinit(spi_inst_t *spi);

// All return once the last bit has been shifted.
int spi_write_read_blocking(spi_inst_t *spi, const uint8_t *src, uint8_t *dst, size_t length);
int spi_write_blocking(spi_inst_t *spi, const uint8_t *src, size_t length);
int spi_read_blocking(spi_inst_t *spi, uint8_t repeated_tx, uint8_t *dst, size_t length);
int spi_write16_read16_blocking(spi_inst_t *spi, const uint16_t *src, uint16_t *dst, size_t length);
int spi_write16_blocking(spi_inst_t *spi, const uint16_t *src, size_t length);
int spi_read16_blocking(spi_inst_t *spi, uint16_t repeated_tx, uint16_t *dst, size_t length);
PICO_END_C

static inline uint spi_get_index(const spi_inst_t *spi) { return SPI_NUM(spi); }
static inline spi_hw_t *spi_get_hw(spi_inst_t *spi) { return (spi_hw_t *)spi; }
static inline const spi_hw_t *spi_get_const_hw(const spi_inst_t *spi) {
    return (const spi_hw_t *)spi;
}
static inline uint spi_get_dreq(spi_inst_t *spi, bool is_tx) { return SPI_DREQ_NUM(spi, is_tx); }
static inline bool spi_is_writable(const spi_inst_t *spi) {
    return spi_get_const_hw(spi)->sr & SPI_SSPSR_TNF_BITS;
}
static inline bool spi_is_readable(const spi_inst_t *spi) {
    return spi_get_const_hw(spi)->sr & SPI_SSPSR_RNE_BITS;
}
static inline bool spi_is_busy(const spi_inst_t *spi) {
    return spi_get_const_hw(spi)->sr & SPI_SSPSR_BSY_BITS;
}

// The controller is set up while disabled. Returns the bit to set in CR1 afterwards.
static inline uint32_t sdk_spi_pause(spi_hw_t *hw) {
    uint32_t enable = hw->cr1 & SPI_SSPCR1_SSE_BITS;
    hw_clear_bits(&hw->cr1, SPI_SSPCR1_SSE_BITS);
    return enable;
}
static inline void spi_set_format(spi_inst_t *spi, uint data_bits, spi_cpol_t cpol, spi_cpha_t cpha,
                                  __unused spi_order_t order) {
    spi_hw_t *hw = spi_get_hw(spi);
    uint32_t enable = sdk_spi_pause(hw);
    hw_write_masked(&hw->cr0,
                    SDK_FIELD(SPI_SSPCR0_DSS, data_bits - 1) | SDK_FIELD(SPI_SSPCR0_SPO, cpol) |
                        SDK_FIELD(SPI_SSPCR0_SPH, cpha),
                    SPI_SSPCR0_DSS_BITS | SPI_SSPCR0_SPO_BITS | SPI_SSPCR0_SPH_BITS);
    hw_set_bits(&hw->cr1, enable);
}
static inline void spi_set_slave(spi_inst_t *spi, bool slave) {
    spi_hw_t *hw = spi_get_hw(spi);
    uint32_t enable = sdk_spi_pause(hw);
    sdk_put_bits(&hw->cr1, SPI_SSPCR1_MS_BITS, slave);
    hw_set_bits(&hw->cr1, enable);
}
