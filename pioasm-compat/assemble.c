// Reads a PIO source file line by line (RP2350 datasheet 11.3).
#include <stdlib.h>
#include <string.h>

#include "pioasm-compat/arena.h"
#include "pioasm-compat/assembler.h"

static bool at_end_of_line(const assembler_t *a) {
    return a->cursor.token.kind == TOKEN_NEWLINE || a->cursor.token.kind == TOKEN_END;
}

static bool at_label(const assembler_t *a) {
    lexer_t ahead = a->cursor.lexer;
    token_t second = pioasm_lex(&ahead);
    return asm_is(a, "public") || asm_is(a, "*") ||
           (second.kind == TOKEN_FIXED && strcmp(second.meaning, ":") == 0);
}

static void label(assembler_t *a) {
    bool is_public = asm_accept_public(a);
    token_t name = asm_new_name(a, "a label");
    asm_expect(a, ":");
    if (a->program)
        asm_define(a, &name, is_public, (span_t){0});
    else
        asm_error(a, (span_t){name.start, name.end}, "a label needs a '.program NAME' before it");
}

static void statement(assembler_t *a) {
    if (a->cursor.token.kind == TOKEN_DIRECTIVE) {
        asm_directive(a);
    } else if (a->cursor.token.kind == TOKEN_BLOCK) {
        asm_code_block(a);
    } else {
        if (at_label(a)) label(a);
        if (!at_end_of_line(a)) asm_instruction(a);
    }
}

static void end_of_line(assembler_t *a) {
    const token_t *token = &a->cursor.token;
    if (token->kind == TOKEN_FIXED && strchr("+-*/&|^<>", token->meaning[0]))
        asm_expected(a, "the end of the line (an expression here needs parentheses)");
    else if (a->cursor.lexer.in_lang_opt && !at_end_of_line(a))
        asm_expected(a, "the end of the line (a .lang_opt takes one word, and no comment)");
    else if (!at_end_of_line(a))
        asm_expected(a, "the end of the line");
    asm_advance(a);
}

static void read_text(assembler_t *a) {
    const char *zero = memchr(a->text, '\0', (size_t)(a->end - a->text));
    if (zero) asm_error(a, (span_t){zero, zero + 1}, "this is a zero byte; is the file text?");
    a->symbols = asm_take(a, PIOASM_MAX_SYMBOLS * sizeof *a->symbols);
    asm_advance(a);
    while (a->cursor.token.kind != TOKEN_END) {
        if (!at_end_of_line(a)) statement(a);
        end_of_line(a);
    }
    const char *comment = a->cursor.lexer.open_comment;
    if (comment) asm_warning(a, (span_t){comment, comment + 2}, "this comment never ends");
    asm_finish_program(a);
}

pioasm_file_t *pioasm_assemble(const char *name, const char *text, size_t length,
                               unsigned pio_version, problem_t *problem) {
    if (length > PIOASM_MAX_SOURCE_BYTES) {
        problem_set(problem, "%s: error: the file has %zu bytes; the limit is %d", name, length,
                    PIOASM_MAX_SOURCE_BYTES);
        return NULL;
    }
    pioasm_file_t *file = calloc(1, sizeof *file);
    if (!file) {
        problem_set(problem, "%s: error: out of memory", name);
        return NULL;
    }
    if (length == 0) text = "";
    assembler_t a = {
        .name = name,
        .text = text,
        .end = text + length,
        .problem = problem,
        .cursor = {.lexer = {.at = text, .end = text + length, .line = 1},
                   .token = {.start = text, .end = text}},
        .file = file,
        .default_version = pio_version,
        .scope = 1,
    };
    read_text(&a);
    if (!a.failed) return file;
    pioasm_free(file);
    return NULL;
}

void pioasm_free(pioasm_file_t *file) {
    if (!file) return;
    pioasm_arena_free(file->arena);
    free(file);
}
