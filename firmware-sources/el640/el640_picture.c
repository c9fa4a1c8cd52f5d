// Pixels of a frame in the panel's wire format. Nothing here touches hardware.
#include "el640.h"

enum { HALF_HEIGHT = EL640_HEIGHT / 2, NIBBLE = 0xf };

static bool is_inside(int x, int y) {
    return x >= 0 && x < EL640_WIDTH && y >= 0 && y < EL640_HEIGHT;
}

static int line_of(int y) { return y < HALF_HEIGHT ? y : y - HALF_HEIGHT; }
static int shift_of(int y) { return y < HALF_HEIGHT ? 0 : 4; }

void el640_set_pixel(el640_frame_t *frame, int x, int y, bool lit) {
    if (!is_inside(x, y)) return;
    uint8_t *byte = &frame->bytes[line_of(y)][x / 4];
    unsigned bit = 1u << (shift_of(y) + x % 4);
    *byte = (uint8_t)(lit ? *byte | bit : *byte & ~bit);
}

bool el640_get_pixel(const el640_frame_t *frame, int x, int y) {
    return is_inside(x, y) && (frame->bytes[line_of(y)][x / 4] >> (shift_of(y) + x % 4) & 1);
}

void el640_set_row(el640_frame_t *frame, int y, const uint8_t bits[EL640_WIDTH / 8]) {
    if (!is_inside(0, y)) return;
    uint8_t *bytes = frame->bytes[line_of(y)];
    int shift = shift_of(y);
    for (unsigned i = 0; i < EL640_WIDTH / 4; i++) {
        unsigned group = bits[i / 2] >> i % 2 * 4 & NIBBLE;
        bytes[i] = (uint8_t)((bytes[i] & ~(NIBBLE << shift)) | group << shift);
    }
}
