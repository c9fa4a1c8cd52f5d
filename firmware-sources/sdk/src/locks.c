// Mutexes and semaphores. Every release sends an event, on which the waiters sleep.
#include "internal.h"
#include "pico/sync.h"

static bool try_enter(mutex_t *mutex, bool recursive, uint32_t *owner) {
    uint32_t saved = sdk_lock();
    bool entered = !mutex->depth || (recursive && mutex->owner == get_core_num());
    if (entered)
        *mutex = (mutex_t){(uint8_t)get_core_num(), (uint8_t)(mutex->depth + 1)};
    else if (owner)
        *owner = mutex->owner;
    sdk_unlock(saved);
    return entered;
}

static bool enter_until(mutex_t *mutex, bool recursive, absolute_time_t until) {
    while (!try_enter(mutex, recursive, NULL))
        if (best_effort_wfe_or_timeout(until)) return false;
    return true;
}

bool mutex_try_enter(mutex_t *mutex, uint32_t *owner) { return try_enter(mutex, false, owner); }
bool mutex_enter_block_until(mutex_t *mutex, absolute_time_t until) {
    return enter_until(mutex, false, until);
}
bool recursive_mutex_try_enter(recursive_mutex_t *mutex, uint32_t *owner) {
    return try_enter(&mutex->mutex, true, owner);
}
bool recursive_mutex_enter_block_until(recursive_mutex_t *mutex, absolute_time_t until) {
    return enter_until(&mutex->mutex, true, until);
}

void mutex_exit(mutex_t *mutex) {
    uint32_t saved = sdk_lock();
    if (mutex->depth) mutex->depth--;
    sdk_unlock(saved);
    __sev();
}

void sem_init(semaphore_t *sem, int16_t initial_permits, int16_t max_permits) {
    *sem = (semaphore_t){initial_permits, max_permits};
}

static bool add_permits(semaphore_t *sem, int change) {
    uint32_t saved = sdk_lock();
    int permits = sem->permits + change;
    bool allowed = permits >= 0 && (change < 0 || permits <= sem->max_permits);
    if (allowed) sem->permits = (int16_t)permits;
    sdk_unlock(saved);
    return allowed;
}

bool sem_release(semaphore_t *sem) {
    bool released = add_permits(sem, 1);
    __sev();
    return released;
}

void sem_reset(semaphore_t *sem, int16_t permits) {
    uint32_t saved = sdk_lock();
    sem->permits = permits;
    sdk_unlock(saved);
    __sev();
}

bool sem_try_acquire(semaphore_t *sem) { return add_permits(sem, -1); }

bool sem_acquire_block_until(semaphore_t *sem, absolute_time_t until) {
    while (!sem_try_acquire(sem))
        if (best_effort_wfe_or_timeout(until)) return false;
    return true;
}
