// Splits PIO source text into tokens.
#pragma once

#include <stdbool.h>
#include <stdint.h>

typedef enum {
    TOKEN_END,
    TOKEN_NEWLINE,
    TOKEN_FIXED, // a keyword or punctuation
    TOKEN_DIRECTIVE,
    TOKEN_NAME,
    TOKEN_INTEGER,
    TOKEN_FRACTION,
    TOKEN_BLOCK,  // from "% language {" to "%}"
    TOKEN_TEXT,   // only in a .lang_opt
    TOKEN_STRING, // likewise
    TOKEN_BAD,
} token_kind_t;

typedef struct {
    token_kind_t kind;
    const char *start, *end;
    unsigned line;
    int32_t value;       // of an integer
    const char *meaning; // a fixed token's usual spelling, or what is wrong with a bad one
    const char *body;    // where a block's contents begin
} token_t;

// A place in the text. A copy resumes from the same place.
typedef struct {
    const char *at, *end;
    unsigned line;
    bool in_lang_opt;
    const char *open_comment; // a "/*" that ran to the end of the text
} lexer_t;

token_t pioasm_lex(lexer_t *lexer);
bool pioasm_token_spells(const token_t *token, const char *word); // in any letter case

static inline bool is_blank(char c) { return c == ' ' || c == '\t' || c == '\r'; }
