// Pixels of a frame in the panel's wire format, and sets of lines. Nothing here touches hardware.
#include "ls021.h"

enum { LSB_PLANE = LS021_WIDTH / 2, ONE_PIXEL = 0x15 }; // bits 0, 2 and 4: R0, G0, B0

static bool is_inside(int x, int y) {
    return x >= 0 && x < LS021_WIDTH && y >= 0 && y < LS021_HEIGHT;
}

void ls021_set_pixel(ls021_frame_t *frame, int x, int y, uint8_t colour) {
    if (!is_inside(x, y)) return;
    uint8_t *msb = &frame->bytes[y][x / 2], *lsb = msb + LSB_PLANE;
    unsigned shift = x & 1, others = ~(ONE_PIXEL << shift);
    *msb = (uint8_t)((*msb & others) | (colour >> 1 & ONE_PIXEL) << shift);
    *lsb = (uint8_t)((*lsb & others) | (colour & ONE_PIXEL) << shift);
}

uint8_t ls021_get_pixel(const ls021_frame_t *frame, int x, int y) {
    if (!is_inside(x, y)) return 0;
    const uint8_t *msb = &frame->bytes[y][x / 2], *lsb = msb + LSB_PLANE;
    unsigned shift = x & 1;
    return (uint8_t)((*msb >> shift & ONE_PIXEL) << 1 | (*lsb >> shift & ONE_PIXEL));
}

bool ls021_lines_add(ls021_lines_t *lines, unsigned first, unsigned last) {
    if (first < 1 || first > last || last > LS021_HEIGHT) return false;
    for (unsigned y = first - 1; y < last; y++) lines->words[y / 32] |= UINT32_C(1) << y % 32;
    return true;
}

void ls021_lines_add_changes(ls021_lines_t *lines, const ls021_frame_t *a, const ls021_frame_t *b) {
    for (unsigned y = 0; y < LS021_HEIGHT; y++)
        for (unsigned i = 0; i < LS021_WIDTH / 4; i++)
            if (a->words[y][i] != b->words[y][i]) {
                ls021_lines_add(lines, y + 1, y + 1);
                break;
            }
}

bool ls021_lines_has(const ls021_lines_t *lines, unsigned line) {
    unsigned y = line - 1;
    return y < LS021_HEIGHT && (lines->words[y / 32] >> y % 32 & 1);
}
