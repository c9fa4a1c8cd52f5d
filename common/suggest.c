#include "common/suggest.h"

#include <ctype.h>
#include <limits.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

enum { LONGEST_WORD = 64 };

static bool same(char a, char b) { return tolower((unsigned char)a) == tolower((unsigned char)b); }
static unsigned least(unsigned a, unsigned b) { return a < b ? a : b; }

// Insertions, deletions, replacements and swaps of neighbours.
static unsigned edit_distance(const char *a, unsigned rows, const char *b, unsigned columns) {
    unsigned char cost[LONGEST_WORD + 1][LONGEST_WORD + 1] = {{0}};
    for (unsigned i = 0; i <= rows; i++) {
        for (unsigned j = 0; j <= columns; j++) {
            unsigned best = i + j;
            if (i && j)
                best = least(least(cost[i - 1][j], cost[i][j - 1]) + 1,
                             cost[i - 1][j - 1] + !same(a[i - 1], b[j - 1]));
            if (i > 1 && j > 1 && same(a[i - 1], b[j - 2]) && same(a[i - 2], b[j - 1]))
                best = least(best, cost[i - 2][j - 2] + 1);
            cost[i][j] = (unsigned char)best;
        }
    }
    return cost[rows][columns];
}

suggestion_t suggest_for(const char *word) {
    return (suggestion_t){.word = word, .distance = UINT_MAX};
}

void suggest_offer(suggestion_t *suggestion, const char *known) {
    unsigned length = (unsigned)strnlen(suggestion->word, LONGEST_WORD + 1);
    unsigned known_length = (unsigned)strnlen(known, LONGEST_WORD + 1);
    if (length > LONGEST_WORD || known_length > LONGEST_WORD) return;
    unsigned distance = edit_distance(suggestion->word, length, known, known_length);
    unsigned shorter = least(length, known_length);
    bool abbreviation = shorter >= 3 && strncasecmp(suggestion->word, known, shorter) == 0;
    bool near = distance < length && distance <= (length + 2) / 3;
    if ((!near && !abbreviation) || distance >= suggestion->distance) return;
    suggestion->nearest = known;
    suggestion->distance = distance;
    snprintf(suggestion->hint, sizeof suggestion->hint, "; did you mean \"%.64s\"?", known);
}

const char *suggest_hint(const suggestion_t *suggestion) { return suggestion->hint; }

const char *suggest_nearest(const char *word, const char *const *known, size_t count) {
    suggestion_t suggestion = suggest_for(word);
    for (size_t i = 0; i < count; i++) suggest_offer(&suggestion, known[i]);
    return suggestion.nearest;
}
