// A string that grows. Start from `strbuf_t s = {0}`. When memory runs out `failed` is set and
// later additions do nothing, so one check at the end is enough.
#pragma once

#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>

typedef struct {
    char *chars; // ends with a zero; NULL until something is added
    size_t length, capacity;
    bool failed;
} strbuf_t;

void strbuf_add(strbuf_t *buffer, const char *text);
void strbuf_add_bytes(strbuf_t *buffer, const void *bytes, size_t length);
void strbuf_add_char(strbuf_t *buffer, char c);
void strbuf_printf(strbuf_t *buffer, const char *format, ...) __attribute__((format(printf, 2, 3)));
void strbuf_vprintf(strbuf_t *buffer, const char *format, va_list args)
    __attribute__((format(printf, 2, 0)));

// These keep a user's text as text. The first two give valid UTF-8, with U+FFFD for a stray byte
// and for any control character but tab and newline.
void strbuf_add_printable(strbuf_t *buffer, const char *text);
void strbuf_add_xml(strbuf_t *buffer, const char *text);   // XML or HTML, content or attribute
void strbuf_add_shell(strbuf_t *buffer, const char *text); // one word of a command to copy

const char *strbuf_text(const strbuf_t *buffer); // never NULL
char *strbuf_take(strbuf_t *buffer); // for the caller to free, or NULL if it failed; empties it
void strbuf_clear(strbuf_t *buffer); // keeps the memory
void strbuf_free(strbuf_t *buffer);
