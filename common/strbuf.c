#include "common/strbuf.h"

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/utf8.h"

static bool reserve(strbuf_t *buffer, size_t more) {
    if (buffer->failed) return false;
    if (buffer->chars && more < buffer->capacity - buffer->length) return true;
    size_t capacity = 2 * (buffer->length + more) + 32;
    char *chars = more < SIZE_MAX / 4 ? realloc(buffer->chars, capacity) : NULL;
    if (!chars) {
        buffer->failed = true;
        return false;
    }
    buffer->chars = chars;
    buffer->capacity = capacity;
    return true;
}

void strbuf_add_bytes(strbuf_t *buffer, const void *bytes, size_t length) {
    if (!reserve(buffer, length)) return;
    if (length) memcpy(buffer->chars + buffer->length, bytes, length);
    buffer->length += length;
    buffer->chars[buffer->length] = '\0';
}

void strbuf_add(strbuf_t *buffer, const char *text) {
    strbuf_add_bytes(buffer, text, strlen(text));
}

void strbuf_add_char(strbuf_t *buffer, char c) { strbuf_add_bytes(buffer, &c, 1); }

void strbuf_vprintf(strbuf_t *buffer, const char *format, va_list args) {
    char *text;
    int length = vasprintf(&text, format, args);
    if (length < 0) {
        buffer->failed = true;
        return;
    }
    strbuf_add_bytes(buffer, text, (size_t)length);
    free(text);
}

void strbuf_printf(strbuf_t *buffer, const char *format, ...) {
    va_list args;
    va_start(args, format);
    strbuf_vprintf(buffer, format, args);
    va_end(args);
}

static bool is_printable(uint32_t code) {
    if (code < ' ') return code == '\t' || code == '\n';
    return (code < 0x7f || code >= 0xa0) && code != 0xfffe && code != 0xffff;
}

// Adds the character at the start of the text, and returns how many bytes it had.
static size_t add_character(strbuf_t *buffer, const char *text) {
    uint32_t code;
    size_t size = utf8_decode((const uint8_t *)text, strnlen(text, UTF8_MAX_BYTES), &code);
    if (size && is_printable(code))
        strbuf_add_bytes(buffer, text, size);
    else
        strbuf_add(buffer, "\uFFFD");
    return size ? size : 1;
}

void strbuf_add_printable(strbuf_t *buffer, const char *text) {
    while (*text) text += add_character(buffer, text);
}

static const char *xml_entity(char c) {
    switch (c) {
    case '&': return "&amp;";
    case '<': return "&lt;";
    case '>': return "&gt;";
    case '"': return "&quot;";
    case '\'': return "&#39;";
    default: return NULL;
    }
}

void strbuf_add_xml(strbuf_t *buffer, const char *text) {
    while (*text) {
        const char *entity = xml_entity(*text);
        if (entity) strbuf_add(buffer, entity);
        text += entity ? 1 : add_character(buffer, text);
    }
}

void strbuf_add_shell(strbuf_t *buffer, const char *text) {
    static const char plain[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789"
                                "%+,-./:=@_";
    if (*text && !text[strspn(text, plain)]) {
        strbuf_add(buffer, text);
        return;
    }
    strbuf_add_char(buffer, '\'');
    for (; *text; text++) {
        if (*text == '\'')
            strbuf_add(buffer, "'\\''");
        else
            strbuf_add_char(buffer, *text);
    }
    strbuf_add_char(buffer, '\'');
}

const char *strbuf_text(const strbuf_t *buffer) { return buffer->chars ? buffer->chars : ""; }

char *strbuf_take(strbuf_t *buffer) {
    strbuf_add(buffer, "");
    char *chars = buffer->chars;
    if (buffer->failed) {
        free(chars);
        chars = NULL;
    }
    *buffer = (strbuf_t){0};
    return chars;
}

void strbuf_clear(strbuf_t *buffer) {
    buffer->length = 0;
    if (buffer->chars) buffer->chars[0] = '\0';
}

void strbuf_free(strbuf_t *buffer) {
    free(buffer->chars);
    *buffer = (strbuf_t){0};
}
