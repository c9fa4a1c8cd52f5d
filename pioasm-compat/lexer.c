// The tokens of RP2350 datasheet 11.3. What the datasheet leaves open (the reserved words, where a
// code block ends, how a .lang_opt is split) follows what pioasm 2.2.0 accepts.
#include "pioasm-compat/lexer.h"

#include <string.h>
#include <strings.h>

#define COUNT(array) (sizeof(array) / sizeof *(array))

static const char *const keywords[] = {
    "auto", "block",  "clear",  "exec",   "gpio",  "ifempty", "iffull",  "in",   "irq",    "isr",
    "jmp",  "jmppin", "left",   "manual", "mov",   "next",    "noblock", "nop",  "nowait", "null",
    "opt",  "osr",    "osre",   "out",    "pc",    "pin",     "pindirs", "pins", "prev",   "public",
    "pull", "push",   "putget", "rel",    "right", "rp2040",  "rp2350",  "rx",   "rxfifo", "set",
    "side", "status", "tx",     "txfifo", "txget", "txput",   "txrx",    "wait", "x",      "y"};

// Longest first.
static const char *const punctuation[] = {"--", "::", "!=", "<<", ">>", ",", ":", "[", "]", "(",
                                          ")",  "+",  "-",  "*",  "/",  "|", "&", "^", "!", "<"};

typedef struct {
    const char *spelling, *meaning;
} synonym_t;

static const synonym_t keyword_synonyms[] = {
    {"optional", "opt"}, {"sideset", "side"}, {"side_set", "side"}};
// Two U+2212 minus signs are what "x--" becomes when it is copied from the datasheet.
static const synonym_t punctuation_synonyms[] = {{"~", "!"}, {"\u2212\u2212", "--"}};

static bool is_digit(char c) { return c >= '0' && c <= '9'; }
static bool is_letter(char c) {
    return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_';
}

static char peek(const lexer_t *lexer, size_t ahead) {
    if (ahead >= (size_t)(lexer->end - lexer->at)) return '\0';
    return lexer->at[ahead];
}

static bool take(lexer_t *lexer, const char *text) {
    size_t length = strlen(text);
    if (length > (size_t)(lexer->end - lexer->at) || memcmp(lexer->at, text, length) != 0)
        return false;
    lexer->at += length;
    return true;
}

static void skip_blanks(lexer_t *lexer) {
    while (is_blank(peek(lexer, 0))) lexer->at++;
}

static void skip_rest_of_line(lexer_t *lexer) {
    while (lexer->at < lexer->end && *lexer->at != '\n') lexer->at++;
}

static void skip_block_comment(lexer_t *lexer, const char *start) {
    while (!take(lexer, "*/")) {
        if (lexer->at == lexer->end) {
            lexer->open_comment = start;
            return;
        }
        if (*lexer->at++ == '\n') lexer->line++;
    }
}

static void skip_blanks_and_comments(lexer_t *lexer) {
    for (;;) {
        skip_blanks(lexer);
        const char *start = lexer->at;
        if (take(lexer, ";") || take(lexer, "//")) skip_rest_of_line(lexer);
        if (!take(lexer, "/*")) return;
        skip_block_comment(lexer, start);
    }
}

bool pioasm_token_spells(const token_t *token, const char *word) {
    size_t length = (size_t)(token->end - token->start);
    return strlen(word) == length && strncasecmp(token->start, word, length) == 0;
}

static token_kind_t meaning(token_t *token, token_kind_t kind, const char *text) {
    token->meaning = text;
    return kind;
}

// 16 or more for what is no digit.
static unsigned digit_value(char c) {
    if (is_digit(c)) return (unsigned)(c - '0');
    if (c >= 'a' && c <= 'f') return (unsigned)(c - 'a' + 10);
    if (c >= 'A' && c <= 'F') return (unsigned)(c - 'A' + 10);
    return 16;
}

// A leading zero does not make a number octal.
static token_kind_t lex_integer(lexer_t *lexer, token_t *token) {
    unsigned base = 10;
    char prefix = peek(lexer, 1);
    if (peek(lexer, 0) == '0') {
        if ((prefix == 'x' || prefix == 'X') && digit_value(peek(lexer, 2)) < 16) base = 16;
        if ((prefix == 'b' || prefix == 'B') && digit_value(peek(lexer, 2)) < 2) base = 2;
    }
    if (base != 10) lexer->at += 2;
    uint64_t value = 0;
    for (; digit_value(peek(lexer, 0)) < base; lexer->at++)
        if (value <= INT32_MAX) value = value * base + digit_value(*lexer->at);
    if (value > INT32_MAX)
        return meaning(token, TOKEN_BAD,
                       "this number needs more than 31 bits; the most is 0x7fffffff");
    token->value = (int32_t)value;
    return TOKEN_INTEGER;
}

static bool take_fraction(lexer_t *lexer) {
    size_t length = 0;
    while (is_digit(peek(lexer, length))) length++;
    if (peek(lexer, length) != '.' || !is_digit(peek(lexer, length + 1))) return false;
    lexer->at += length + 1;
    while (is_digit(peek(lexer, 0))) lexer->at++;
    return true;
}

static void take_word(lexer_t *lexer, token_t *token) {
    lexer->at++;
    while (is_letter(peek(lexer, 0)) || is_digit(peek(lexer, 0))) lexer->at++;
    token->end = lexer->at;
}

static token_kind_t lex_word(lexer_t *lexer, token_t *token) {
    take_word(lexer, token);
    for (size_t i = 0; i < COUNT(keywords); i++)
        if (pioasm_token_spells(token, keywords[i]))
            return meaning(token, TOKEN_FIXED, keywords[i]);
    for (size_t i = 0; i < COUNT(keyword_synonyms); i++)
        if (pioasm_token_spells(token, keyword_synonyms[i].spelling))
            return meaning(token, TOKEN_FIXED, keyword_synonyms[i].meaning);
    token->value = pioasm_token_spells(token, "one");
    return token->value || pioasm_token_spells(token, "zero") ? TOKEN_INTEGER : TOKEN_NAME;
}

// "%}" ends a block only when it is alone on its line, and not indented.
static bool take_block_end(lexer_t *lexer) {
    lexer_t rest = *lexer;
    if (!take(&rest, "%}")) return false;
    const char *end = rest.at;
    skip_blanks(&rest);
    if (rest.at < rest.end && *rest.at != '\n') return false;
    lexer->at = end;
    return true;
}

static token_kind_t lex_block(lexer_t *lexer, token_t *token) {
    lexer->at++;
    for (const char *p = lexer->at; p < lexer->end && *p != '\n' && *p != '%'; p++)
        if (*p == '{' && p > lexer->at) token->body = p + 1;
    if (!token->body)
        return meaning(token, TOKEN_BAD, "'%' can only open a code block, as in '% c-sdk {'");
    lexer->at = token->body;
    while (!take_block_end(lexer)) {
        skip_rest_of_line(lexer);
        if (!take(lexer, "\n")) {
            lexer->at = token->body;
            return meaning(token, TOKEN_BAD,
                           "this code block never ends; '%}' must be alone at the start of a line");
        }
        lexer->line++;
    }
    return TOKEN_BLOCK;
}

static token_kind_t lex_option(lexer_t *lexer, token_t *token) {
    if (take(lexer, "=")) return meaning(token, TOKEN_FIXED, "=");
    if (take(lexer, "\"")) {
        const char *after = NULL; // the last quote of the line closes the string
        for (const char *p = lexer->at; p < lexer->end && *p != '\n'; p++)
            if (*p == '"') after = p + 1;
        if (!after) return meaning(token, TOKEN_BAD, "this string has no closing quote");
        lexer->at = after;
        return TOKEN_STRING;
    }
    lexer_t number = *lexer;
    token_kind_t kind = lex_integer(&number, token);
    while (lexer->at < lexer->end && !is_blank(*lexer->at) && *lexer->at != '\n' &&
           *lexer->at != '=' && *lexer->at != '"')
        lexer->at++;
    return number.at == lexer->at ? kind : TOKEN_TEXT;
}

static token_kind_t lex_punctuation(lexer_t *lexer, token_t *token) {
    for (size_t i = 0; i < COUNT(punctuation); i++)
        if (take(lexer, punctuation[i])) return meaning(token, TOKEN_FIXED, punctuation[i]);
    for (size_t i = 0; i < COUNT(punctuation_synonyms); i++)
        if (take(lexer, punctuation_synonyms[i].spelling))
            return meaning(token, TOKEN_FIXED, punctuation_synonyms[i].meaning);
    if (take(lexer, "#"))
        return meaning(token, TOKEN_BAD, "comments begin with ';' or '//', not '#'");
    if (take(lexer, "\u00a0"))
        return meaning(token, TOKEN_BAD, "this is a no-break space (U+00A0); type a plain one");
    bool ascii = (unsigned char)*lexer->at++ < 0x80;
    return meaning(token, TOKEN_BAD,
                   ascii ? "this character has no meaning here"
                         : "this character is not ASCII, so it can only be in a comment");
}

static token_kind_t lex_kind(lexer_t *lexer, token_t *token) {
    if (lexer->at == lexer->end) return TOKEN_END;
    if (take(lexer, "\n")) {
        lexer->line++;
        lexer->in_lang_opt = false;
        return TOKEN_NEWLINE;
    }
    if (lexer->in_lang_opt) return lex_option(lexer, token);
    if (take_fraction(lexer)) return TOKEN_FRACTION;
    char first = *lexer->at;
    if (is_digit(first)) return lex_integer(lexer, token);
    if (is_letter(first)) return lex_word(lexer, token);
    if (first == '%') return lex_block(lexer, token);
    if (first != '.' || !is_letter(peek(lexer, 1))) return lex_punctuation(lexer, token);
    take_word(lexer, token);
    lexer->in_lang_opt = pioasm_token_spells(token, ".lang_opt");
    return TOKEN_DIRECTIVE;
}

token_t pioasm_lex(lexer_t *lexer) {
    skip_blanks(lexer);
    if (!lexer->in_lang_opt) skip_blanks_and_comments(lexer);
    token_t token = {.start = lexer->at, .line = lexer->line};
    token.kind = lex_kind(lexer, &token);
    token.end = lexer->at;
    return token;
}
