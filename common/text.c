#include "common/text.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "common/strbuf.h"
#include "common/utf8.h"

enum { CHUNK_BYTES = 1 << 16, BYTE_ORDER_MARK = 0xfeff, REPLACEMENT = 0xfffd };

struct text_stream {
    FILE *file;
    const char *name;
    unsigned unit_bytes; // 1, 2 or 4; 0 until the first bytes are seen
    bool big_endian, after_cr, at_end;
    uint64_t line;
    size_t held; // bytes in `raw` that are not decoded yet
    uint8_t raw[CHUNK_BYTES];
    char decoded[2 * CHUNK_BYTES + UTF8_MAX_BYTES];
};

static bool too_big(const char *path, size_t limit_bytes, problem_t *problem) {
    bool megabytes = limit_bytes >= 1 << 20;
    return problem_set(problem, "%s: bigger than the limit of %zu %s for this kind of file", path,
                       limit_bytes >> (megabytes ? 20 : 10), megabytes ? "MB" : "kB");
}

static bool read_all(FILE *file, const char *path, size_t limit_bytes, strbuf_t *all,
                     problem_t *problem) {
    struct stat status;
    if (fstat(fileno(file), &status) == 0 && S_ISREG(status.st_mode) &&
        (uint64_t)status.st_size > limit_bytes)
        return too_big(path, limit_bytes, problem);
    char chunk[16384];
    size_t count;
    do {
        count = fread(chunk, 1, sizeof chunk, file);
        if (ferror(file)) return problem_set(problem, "cannot read %s: %s", path, strerror(errno));
        if (count > limit_bytes - all->length) return too_big(path, limit_bytes, problem);
        strbuf_add_bytes(all, chunk, count);
    } while (count == sizeof chunk && !all->failed);
    return !all->failed || problem_set(problem, "%s: out of memory", path);
}

bool file_read(const char *path, size_t limit_bytes, uint8_t **bytes, size_t *size,
               problem_t *problem) {
    *bytes = NULL;
    *size = 0;
    FILE *file = fopen(path, "rbe");
    if (!file) return problem_set(problem, "cannot read %s: %s", path, strerror(errno));
    strbuf_t all = {0};
    bool ok = read_all(file, path, limit_bytes, &all, problem);
    fclose(file);
    if (!ok) {
        strbuf_free(&all);
        return false;
    }
    *size = all.length;
    *bytes = (uint8_t *)all.chars;
    return true;
}

// With no byte-order mark, the zeros around a first character in ASCII give the encoding away.
static void detect_encoding(text_stream_t *stream) {
    uint8_t b[4] = {1, 1, 1, 1};
    memcpy(b, stream->raw, stream->held < sizeof b ? stream->held : sizeof b);
    bool little = (b[0] == 0xff && b[1] == 0xfe) || (b[0] && !b[1]);
    bool big = (b[0] == 0xfe && b[1] == 0xff) || (!b[0] && b[1]);
    bool little32 = little && !b[2] && !b[3], big32 = !b[0] && !b[1] && b[3];
    stream->big_endian = big || big32;
    stream->unit_bytes = 1;
    if (little || big) stream->unit_bytes = 2;
    if (little32 || big32) stream->unit_bytes = 4;
}

static uint32_t unit_at(const text_stream_t *stream, const uint8_t *bytes) {
    uint32_t unit = 0;
    for (unsigned i = 0; i < stream->unit_bytes; i++)
        unit = unit << 8 | bytes[stream->big_endian ? i : stream->unit_bytes - 1 - i];
    return unit;
}

// Decodes one character and returns its size, which is at least 1.
static size_t next_code(const text_stream_t *stream, const uint8_t *bytes, size_t available,
                        uint32_t *code) {
    if (stream->unit_bytes == 1) {
        size_t size = utf8_decode(bytes, available, code);
        if (size == 0) *code = bytes[0];
        return size ? size : 1;
    }
    *code = REPLACEMENT;
    if (available < stream->unit_bytes) return available;
    uint32_t unit = unit_at(stream, bytes);
    if (stream->unit_bytes == 2 && (unit & 0xfc00) == 0xd800 && available >= 4) {
        uint32_t low = unit_at(stream, bytes + 2);
        if ((low & 0xfc00) == 0xdc00) {
            *code = 0x10000 + ((unit & 0x3ff) << 10 | (low & 0x3ff));
            return 4;
        }
    }
    if (unit <= 0x10ffff && (unit < 0xd800 || unit >= 0xe000)) *code = unit;
    return stream->unit_bytes;
}

// Copies ASCII that needs no change, which is nearly all of a big capture.
static size_t copy_plain(text_stream_t *stream, const uint8_t *bytes, size_t available, char *out) {
    size_t count = 0, lines = 0;
    for (; count < available && (int8_t)bytes[count] > 0 && bytes[count] != '\r'; count++)
        lines += bytes[count] == '\n';
    memcpy(out, bytes, count);
    stream->line += lines;
    return count;
}

static bool decode_held(text_stream_t *stream, size_t *length, problem_t *problem) {
    // Until the end, leave enough that no character is split between two chunks.
    size_t stop = stream->at_end ? stream->held : stream->held - UTF8_MAX_BYTES, at = 0;
    char *out = stream->decoded;
    while (at < stop) {
        if (stream->unit_bytes == 1 && !stream->after_cr) {
            size_t count = copy_plain(stream, stream->raw + at, stop - at, out);
            at += count;
            out += count;
            if (at == stop) break;
        }
        uint32_t code;
        at += next_code(stream, stream->raw + at, stream->held - at, &code);
        if (code == 0)
            return problem_set(problem, "%s:%llu: not a text file: it has a zero byte",
                               stream->name, (unsigned long long)stream->line);
        bool skip = code == BYTE_ORDER_MARK || (code == '\n' && stream->after_cr);
        stream->after_cr = code == '\r';
        if (skip) continue;
        if (code == '\r') code = '\n';
        stream->line += code == '\n';
        out += utf8_encode(code, out);
    }
    stream->held -= at;
    memmove(stream->raw, stream->raw + at, stream->held);
    *length = (size_t)(out - stream->decoded);
    return true;
}

text_stream_t *text_stream_open(FILE *file, const char *name) {
    text_stream_t *stream = calloc(1, sizeof *stream);
    if (!stream) return NULL;
    stream->file = file;
    stream->name = name;
    stream->line = 1;
    return stream;
}

bool text_stream_next(text_stream_t *stream, const char **chars, size_t *length,
                      problem_t *problem) {
    *chars = stream->decoded;
    *length = 0;
    while (*length == 0 && !stream->at_end) {
        stream->held +=
            fread(stream->raw + stream->held, 1, CHUNK_BYTES - stream->held, stream->file);
        if (ferror(stream->file))
            return problem_set(problem, "cannot read %s: %s", stream->name, strerror(errno));
        stream->at_end = stream->held < CHUNK_BYTES;
        if (!stream->unit_bytes) detect_encoding(stream);
        if (!decode_held(stream, length, problem)) return false;
    }
    return true;
}

void text_stream_close(text_stream_t *stream) { free(stream); }

static bool decode_all(FILE *file, const char *name, strbuf_t *all, problem_t *problem) {
    text_stream_t *stream = file ? text_stream_open(file, name) : NULL;
    if (!stream) return problem_set(problem, "%s: out of memory", name);
    const char *chars;
    size_t length;
    bool ok;
    while ((ok = text_stream_next(stream, &chars, &length, problem)) && length)
        strbuf_add_bytes(all, chars, length);
    text_stream_close(stream);
    return ok;
}

bool text_decode(const void *bytes, size_t size, const char *name, text_t *text,
                 problem_t *problem) {
    *text = (text_t){0};
    strbuf_t all = {0};
    if (size) {
        FILE *file = fmemopen((void *)bytes, size, "rb");
        bool ok = decode_all(file, name, &all, problem);
        if (file) fclose(file);
        if (!ok) {
            strbuf_free(&all);
            return false;
        }
    }
    if (all.length && all.chars[all.length - 1] != '\n') strbuf_add_char(&all, '\n');
    size_t length = all.length;
    text->chars = strbuf_take(&all);
    if (!text->chars) return problem_set(problem, "%s: out of memory", name);
    text->length = length;
    return true;
}

bool text_read(const char *path, size_t limit_bytes, text_t *text, problem_t *problem) {
    *text = (text_t){0};
    uint8_t *bytes;
    size_t size;
    if (!file_read(path, limit_bytes, &bytes, &size, problem)) return false;
    bool ok = text_decode(bytes, size, path, text, problem);
    free(bytes);
    return ok;
}

void text_free(text_t *text) {
    free(text->chars);
    *text = (text_t){0};
}
