// Any bytes decode to clean UTF-8, or are refused.
#include <stdlib.h>
#include <string.h>

#include "common/text.h"
#include "common/utf8.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    text_t text;
    problem_t problem;
    if (!text_decode(data, size, "input", &text, &problem)) return 0;
    if (strlen(text.chars) != text.length || strchr(text.chars, '\r')) abort();
    for (size_t at = 0; at < text.length;) {
        uint32_t code;
        size_t length = utf8_decode((const uint8_t *)text.chars + at, text.length - at, &code);
        if (length == 0) abort();
        at += length;
    }
    text_free(&text);
    return 0;
}
