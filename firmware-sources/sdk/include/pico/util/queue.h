// A queue of fixed-size elements, safe between cores and interrupts.
#pragma once

#include "hardware/sync.h"

typedef struct {
    uint8_t *data;
    uint element_size, element_count, first;
    volatile uint level;
} queue_t;

PICO_BEGIN_C
void queue_init(queue_t *queue, uint element_size, uint element_count);
void queue_free(queue_t *queue);
bool queue_try_add(queue_t *queue, const void *element);
bool queue_try_remove(queue_t *queue, void *element);
bool queue_try_peek(queue_t *queue, void *element);
PICO_END_C

static inline uint queue_get_level(queue_t *queue) { return queue->level; }
static inline bool queue_is_empty(queue_t *queue) { return queue->level == 0; }
static inline bool queue_is_full(queue_t *queue) { return queue->level == queue->element_count; }
static inline void queue_add_blocking(queue_t *queue, const void *element) {
    while (!queue_try_add(queue, element)) __wfe();
}
static inline void queue_remove_blocking(queue_t *queue, void *element) {
    while (!queue_try_remove(queue, element)) __wfe();
}
static inline void queue_peek_blocking(queue_t *queue, void *element) {
    while (!queue_try_peek(queue, element)) __wfe();
}
