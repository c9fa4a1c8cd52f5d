// The known word nearest to a mistyped one, in any letter case:
//
//     suggestion_t nearest = suggest_for(key);
//     for (each known key) suggest_offer(&nearest, known);
//     problem_set(problem, "unknown key \"%s\"%s", key, suggest_hint(&nearest));
#pragma once

#include <stddef.h>

typedef struct {
    const char *word;
    const char *nearest; // NULL while nothing is near enough; points at the word offered
    unsigned distance;
    char hint[96];
} suggestion_t;

suggestion_t suggest_for(const char *word);
void suggest_offer(suggestion_t *suggestion, const char *known);
const char *suggest_hint(const suggestion_t *suggestion); // `; did you mean "x"?`, or nothing

// The same for an array. NULL if nothing is near enough.
const char *suggest_nearest(const char *word, const char *const *known, size_t count);
