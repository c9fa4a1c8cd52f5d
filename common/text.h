// Reads users' files. Text comes back as UTF-8 with "\n" line ends, no byte-order mark and no zero
// bytes, whether it was saved as UTF-8, UTF-16 or UTF-32, with LF, CRLF or CR. A byte that is not
// UTF-8 is read as Latin-1, which keeps the micro sign and does no harm in a comment.
#pragma once

#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

#include "common/problem.h"

typedef struct {
    char *chars; // ends with a newline, unless it is empty, and then with a zero
    size_t length;
} text_t;

// A whole file, or a pipe, as it is. The caller frees *bytes, which has a zero after its end.
bool file_read(const char *path, size_t limit_bytes, uint8_t **bytes, size_t *size,
               problem_t *problem);

bool text_read(const char *path, size_t limit_bytes, text_t *text, problem_t *problem);
// `name` stands for the file in messages.
bool text_decode(const void *bytes, size_t size, const char *name, text_t *text,
                 problem_t *problem);
void text_free(text_t *text);

// The same decoding for a file too big to hold. It adds no last newline.
typedef struct text_stream text_stream_t;

// The file and the name stay the caller's, and must outlive the stream. NULL if memory runs out.
text_stream_t *text_stream_open(FILE *file, const char *name);
// Points *chars at the next piece, which lasts until the next call. *length is 0 at the end.
bool text_stream_next(text_stream_t *stream, const char **chars, size_t *length,
                      problem_t *problem);
void text_stream_close(text_stream_t *stream);
