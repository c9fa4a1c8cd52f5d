// Locks that a core owns. A waiting core sleeps. All zeros is a free mutex.
#pragma once

#include "hardware/sync.h"
#include "pico/time.h"

typedef struct mutex {
    uint8_t owner, depth;
} mutex_t;

typedef struct {
    mutex_t mutex;
} recursive_mutex_t;

#define auto_init_mutex(name) static mutex_t name
#define auto_init_recursive_mutex(name) static recursive_mutex_t name

PICO_BEGIN_C
bool mutex_try_enter(mutex_t *mutex, uint32_t *owner);
bool mutex_enter_block_until(mutex_t *mutex, absolute_time_t until);
void mutex_exit(mutex_t *mutex);
bool recursive_mutex_try_enter(recursive_mutex_t *mutex, uint32_t *owner);
bool recursive_mutex_enter_block_until(recursive_mutex_t *mutex, absolute_time_t until);
PICO_END_C

static inline void mutex_init(mutex_t *mutex) { mutex->depth = 0; }
static inline void mutex_enter_blocking(mutex_t *mutex) {
    mutex_enter_block_until(mutex, at_the_end_of_time);
}
static inline bool mutex_enter_timeout_us(mutex_t *mutex, uint32_t us) {
    return mutex_enter_block_until(mutex, make_timeout_time_us(us));
}
static inline bool mutex_enter_timeout_ms(mutex_t *mutex, uint32_t ms) {
    return mutex_enter_block_until(mutex, make_timeout_time_ms(ms));
}
static inline void recursive_mutex_init(recursive_mutex_t *mutex) { mutex_init(&mutex->mutex); }
static inline void recursive_mutex_enter_blocking(recursive_mutex_t *mutex) {
    recursive_mutex_enter_block_until(mutex, at_the_end_of_time);
}
static inline void recursive_mutex_exit(recursive_mutex_t *mutex) { mutex_exit(&mutex->mutex); }
