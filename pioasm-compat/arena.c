// An arena as a list of allocations.
#include "pioasm-compat/arena.h"

#include <stdlib.h>

struct pioasm_arena {
    arena_t *next;
    max_align_t bytes[];
};

void *pioasm_arena_take(arena_t **arena, size_t bytes) {
    arena_t *piece = calloc(1, sizeof *piece + bytes);
    if (!piece) return NULL;
    piece->next = *arena;
    *arena = piece;
    return piece->bytes;
}

void pioasm_arena_free(arena_t *arena) {
    while (arena) {
        arena_t *next = arena->next;
        free(arena);
        arena = next;
    }
}
