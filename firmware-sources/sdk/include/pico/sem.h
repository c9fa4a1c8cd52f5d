// Counting semaphores. A waiting core sleeps.
#pragma once

#include "hardware/sync.h"
#include "pico/time.h"

typedef struct semaphore {
    volatile int16_t permits;
    int16_t max_permits;
} semaphore_t;

PICO_BEGIN_C
void sem_init(semaphore_t *sem, int16_t initial_permits, int16_t max_permits);
bool sem_release(semaphore_t *sem);
void sem_reset(semaphore_t *sem, int16_t permits);
bool sem_try_acquire(semaphore_t *sem);
bool sem_acquire_block_until(semaphore_t *sem, absolute_time_t until);
PICO_END_C

static inline int sem_available(semaphore_t *sem) { return sem->permits; }
static inline void sem_acquire_blocking(semaphore_t *sem) {
    sem_acquire_block_until(sem, at_the_end_of_time);
}
static inline bool sem_acquire_timeout_us(semaphore_t *sem, uint32_t us) {
    return sem_acquire_block_until(sem, make_timeout_time_us(us));
}
static inline bool sem_acquire_timeout_ms(semaphore_t *sem, uint32_t ms) {
    return sem_acquire_block_until(sem, make_timeout_time_ms(ms));
}
