// UTF-8, one character at a time (RFC 3629).
#pragma once

#include <stddef.h>
#include <stdint.h>

enum { UTF8_MAX_BYTES = 4 };

// The size of the character at the start of the bytes, or 0 if it is malformed or cut.
size_t utf8_decode(const uint8_t *bytes, size_t available, uint32_t *code);
size_t utf8_encode(uint32_t code, char *out);

// How many characters a string has, for lining up columns.
size_t utf8_count(const char *text);
