#include "common/utf8.h"

#include <stdbool.h>

static bool is_continuation(uint8_t byte) { return (byte & 0xc0) == 0x80; }

static size_t encoded_size(uint32_t code) {
    if (code < 0x80) return 1;
    if (code < 0x800) return 2;
    return code < 0x10000 ? 3 : 4;
}

size_t utf8_decode(const uint8_t *bytes, size_t available, uint32_t *code) {
    if (available == 0) return 0;
    *code = bytes[0];
    if (*code < 0x80) return 1;
    if (*code < 0xc0 || *code >= 0xf8) return 0;
    size_t size = 2 + (*code >= 0xe0) + (*code >= 0xf0);
    if (size > available) return 0;
    *code &= 0x7fu >> size;
    for (size_t i = 1; i < size; i++) {
        if (!is_continuation(bytes[i])) return 0;
        *code = *code << 6 | (bytes[i] & 0x3f);
    }
    bool surrogate = *code >= 0xd800 && *code < 0xe000;
    return !surrogate && *code <= 0x10ffff && encoded_size(*code) == size ? size : 0;
}

size_t utf8_encode(uint32_t code, char *out) {
    static const uint8_t lead[] = {0, 0, 0xc0, 0xe0, 0xf0};
    size_t size = encoded_size(code);
    for (size_t i = size - 1; i > 0; i--, code >>= 6) out[i] = (char)(0x80 | (code & 0x3f));
    out[0] = (char)(lead[size] | code);
    return size;
}

size_t utf8_count(const char *text) {
    size_t count = 0;
    for (; *text; text++) count += !is_continuation((uint8_t)*text);
    return count;
}
