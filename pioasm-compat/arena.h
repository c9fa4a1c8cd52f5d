// Memory that is all freed at once. An empty arena is a NULL pointer.
#pragma once

#include <stddef.h>

typedef struct pioasm_arena arena_t;

void *pioasm_arena_take(arena_t **arena, size_t bytes); // zeroed; NULL when memory runs out
void pioasm_arena_free(arena_t *arena);
