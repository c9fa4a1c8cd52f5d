// A small hardware FIFO. Its owner checks the level against the depth that the block has.
#pragma once

#include <stdint.h>

enum { WORD_FIFO_SLOTS = 32 };

typedef struct {
    uint32_t words[WORD_FIFO_SLOTS];
    unsigned first, level;
} word_fifo_t;

static inline uint32_t word_fifo_peek(const word_fifo_t *fifo, unsigned place) {
    return fifo->words[(fifo->first + place) % WORD_FIFO_SLOTS];
}

static inline void word_fifo_push(word_fifo_t *fifo, uint32_t word) {
    fifo->words[(fifo->first + fifo->level++) % WORD_FIFO_SLOTS] = word;
}

// An empty FIFO gives zero.
static inline uint32_t word_fifo_pop(word_fifo_t *fifo) {
    if (fifo->level == 0) return 0;
    uint32_t word = word_fifo_peek(fifo, 0);
    fifo->first = (fifo->first + 1) % WORD_FIFO_SLOTS;
    fifo->level--;
    return word;
}
