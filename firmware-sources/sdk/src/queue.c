// A ring of elements. Every change sends an event, on which the blocking calls sleep.
#include <stdlib.h>
#include <string.h>

#include "internal.h"
#include "pico/util/queue.h"

void queue_init(queue_t *queue, uint element_size, uint element_count) {
    *queue = (queue_t){calloc(element_count, element_size), element_size, element_count, 0, 0};
}

void queue_free(queue_t *queue) { free(queue->data); }

static uint8_t *element_at(queue_t *queue, uint position) {
    return queue->data + (queue->first + position) % queue->element_count * queue->element_size;
}

bool queue_try_add(queue_t *queue, const void *element) {
    uint32_t saved = sdk_lock();
    bool room = !queue_is_full(queue);
    if (room) {
        memcpy(element_at(queue, queue->level), element, queue->element_size);
        queue->level++;
        __sev();
    }
    sdk_unlock(saved);
    return room;
}

static bool read_first(queue_t *queue, void *element, bool remove) {
    uint32_t saved = sdk_lock();
    bool any = !queue_is_empty(queue);
    if (any && element) memcpy(element, element_at(queue, 0), queue->element_size);
    if (any && remove) {
        queue->first = (queue->first + 1) % queue->element_count;
        queue->level--;
        __sev();
    }
    sdk_unlock(saved);
    return any;
}

bool queue_try_remove(queue_t *queue, void *element) { return read_first(queue, element, true); }
bool queue_try_peek(queue_t *queue, void *element) { return read_first(queue, element, false); }
