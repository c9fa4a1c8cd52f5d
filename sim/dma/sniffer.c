// The checksum unit that watches one channel's data (RP2350 datasheet 12.6.8.2).
#include "sim/machine.h"

enum { SNIFF_EN = 1 << 0, SNIFF_BSWAP = 1 << 9, SNIFF_OUT_REV = 1 << 10, SNIFF_OUT_INV = 1 << 11 };
enum { CRC32, CRC32_REVERSED, CRC16, CRC16_REVERSED, PARITY = 0xe, SUM = 0xf };

// Takes the lowest byte first, and each byte's top bit first unless reversed.
static uint32_t add_to_crc(uint32_t crc, unsigned calc, uint32_t data, unsigned size) {
    unsigned width = calc >= CRC16 ? 16 : 32;
    uint32_t polynomial = width == 16 ? 0x1021 : 0x04c11db7;
    for (unsigned i = 0; i < 8 * size; i++) {
        bool bit = data >> (calc == CRC32_REVERSED || calc == CRC16_REVERSED ? i : i ^ 7) & 1;
        crc = crc << 1 ^ (bit != (crc >> (width - 1) & 1) ? polynomial : 0);
    }
    return crc & low_bits(width);
}

void dma_sniff(dma_t *dma, unsigned n, uint32_t data, unsigned size) {
    uint32_t ctrl = dma->sniff_ctrl;
    if (!(ctrl & SNIFF_EN) || field(ctrl, 4, 1) != n) return;
    if (ctrl & SNIFF_BSWAP) data = __builtin_bswap32(data) >> (32 - 8 * size);
    unsigned calc = field(ctrl, 8, 5);
    if (calc <= CRC16_REVERSED) dma->sniff_data = add_to_crc(dma->sniff_data, calc, data, size);
    if (calc == PARITY) dma->sniff_data ^= (uint32_t)__builtin_parity(data);
    if (calc == SUM) dma->sniff_data += data;
}

uint32_t dma_sniff_result(const dma_t *dma) {
    uint32_t data =
        dma->sniff_ctrl & SNIFF_OUT_REV ? reverse_bits(dma->sniff_data) : dma->sniff_data;
    return dma->sniff_ctrl & SNIFF_OUT_INV ? ~data : data;
}
