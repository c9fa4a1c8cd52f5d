// Formats as the Pico SDK's printf does. Debian's newlib lacks %zu, %hhx, %jd and %b, and loses its
// place among the arguments when it meets one, so it is handed one plain conversion at a time.
// The linker's --wrap sends the sprintf family here.
#include <malloc.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "pico.h"

int __real_snprintf(char *text, size_t size, const char *format, ...);
int __wrap_vsnprintf(char *text, size_t size, const char *format, va_list args);
int __wrap_snprintf(char *text, size_t size, const char *format, ...);
int __wrap_vsprintf(char *text, const char *format, va_list args);
int __wrap_sprintf(char *text, const char *format, ...);

typedef struct {
    char flags[8];
    int width, precision; // negative: to the left; none
    uint bits;            // of an integer argument
    char kind;
} conversion_t;

static int read_number(const char **format, va_list *args) {
    if (**format == '*') {
        ++*format;
        return va_arg(*args, int);
    }
    int number = 0;
    while (**format >= '0' && **format <= '9') number = 10 * number + *(*format)++ - '0';
    return number;
}

static conversion_t read_conversion(const char **format, va_list *args) {
    conversion_t c = {.precision = -1, .bits = 32};
    size_t flags = strspn(*format, "-+ #0");
    memcpy(c.flags, *format, MIN(flags, sizeof c.flags - 1));
    *format += flags;
    c.width = read_number(format, args);
    if (**format == '.') {
        ++*format;
        c.precision = read_number(format, args);
    }
    const char *size = *format;
    *format += strspn(size, "hljztL");
    if (size[0] == 'h') c.bits = size[1] == 'h' ? 8 : 16;
    if (size[0] == 'j' || (size[0] == 'l' && size[1] == 'l')) c.bits = 64;
    c.kind = **format;
    *format += c.kind != 0;
    return c;
}

static uint64_t read_integer(const conversion_t *c, va_list *args) {
    if (c->bits == 64) return va_arg(*args, uint64_t);
    uint unused = 32 - c->bits;
    uint32_t value = va_arg(*args, uint) << unused;
    bool is_signed = c->kind == 'd' || c->kind == 'i';
    return is_signed ? (uint64_t)((int32_t)value >> unused) : value >> unused;
}

static int convert_binary(char *text, size_t size, const conversion_t *c, uint64_t value) {
    char digits[65] = "", *first = digits + 64;
    bool left = strchr(c->flags, '-');
    int least = strchr(c->flags, '0') && !left ? c->width : c->precision;
    do *--first = (char)('0' + value % 2);
    while (((value /= 2) || digits + 64 - first < least) && first > digits);
    return __real_snprintf(text, size, "%*s", left ? -abs(c->width) : c->width, first);
}

static int convert(char *text, size_t size, const conversion_t *c, va_list *args) {
    if (!c->kind) return 0;
    if (c->kind == 'b') return convert_binary(text, size, c, read_integer(c, args));
    bool integer = strchr("diuxXo", c->kind);
    char plain[16] = "%";
    strlcat(plain, c->flags, sizeof plain);
    strlcat(plain, integer ? "*.*ll" : "*.*", sizeof plain);
    plain[strlen(plain)] = c->kind == 'F' ? 'f' : c->kind;
    if (integer)
        return __real_snprintf(text, size, plain, c->width, c->precision, read_integer(c, args));
    if (strchr("fFeEgG", c->kind)) {
        __malloc_lock(_REENT); // both cores share newlib's big numbers
        int length =
            __real_snprintf(text, size, plain, c->width, c->precision, va_arg(*args, double));
        __malloc_unlock(_REENT);
        return length;
    }
    if (strchr("csp", c->kind))
        return __real_snprintf(text, size, plain, c->width, c->precision, va_arg(*args, uintptr_t));
    return __real_snprintf(text, size, "%c", c->kind);
}

int __wrap_vsnprintf(char *text, size_t size, const char *format, va_list args) {
    va_list rest;
    va_copy(rest, args);
    size_t length = 0;
    while (*format) {
        if (*format++ != '%') {
            if (length < size) text[length] = format[-1];
            length++;
            continue;
        }
        conversion_t c = read_conversion(&format, &rest);
        int added = length < size ? convert(text + length, size - length, &c, &rest)
                                  : convert(NULL, 0, &c, &rest);
        length += (size_t)MAX(added, 0);
    }
    if (size) text[MIN(length, size - 1)] = 0;
    va_end(rest);
    return (int)length;
}

int __wrap_vsprintf(char *text, const char *format, va_list args) {
    return __wrap_vsnprintf(text, INT32_MAX, format, args);
}

int __wrap_snprintf(char *text, size_t size, const char *format, ...) {
    va_list args;
    va_start(args, format);
    int length = __wrap_vsnprintf(text, size, format, args);
    va_end(args);
    return length;
}

int __wrap_sprintf(char *text, const char *format, ...) {
    va_list args;
    va_start(args, format);
    int length = __wrap_vsprintf(text, format, args);
    va_end(args);
    return length;
}
