// Pools of alarms that share one hardware alarm, and sleep and repeating timers on top of them.
#include <stdlib.h>

#include "internal.h"
#include "pico/time.h"

enum {
    DEFAULT_POOL_SIZE = 16,
    WAKE_EARLY_US = 6, // a sleep spins for its last moments, as waking takes an uncertain time
};

typedef struct {
    absolute_time_t due;
    alarm_callback_t callback;
    void *user_data;
    alarm_id_t id; // 0 while the entry is free
} entry_t;

struct alarm_pool {
    entry_t *entries;
    uint size, used; // entries from `used` on are all free
    uint hardware_alarm;
    alarm_id_t last_id;
};

static entry_t default_entries[DEFAULT_POOL_SIZE];
static alarm_pool_t default_pool = {default_entries, DEFAULT_POOL_SIZE, 0,
                                    PICO_TIME_DEFAULT_ALARM_POOL_HARDWARE_ALARM_NUM, 0};
static alarm_pool_t *pools[NUM_ALARMS];

static uint32_t lock(void) {
    return spin_lock_blocking(spin_lock_instance(PICO_SPINLOCK_ID_TIMER));
}
static void unlock(uint32_t saved) {
    spin_unlock(spin_lock_instance(PICO_SPINLOCK_ID_TIMER), saved);
}

static entry_t *find(alarm_pool_t *pool, alarm_id_t id) {
    for (uint i = 0; i < pool->used; i++)
        if (pool->entries[i].id == id) return &pool->entries[i];
    return NULL;
}

// Aims the hardware at the earliest entry, or returns that entry if it is due already.
static entry_t *schedule(alarm_pool_t *pool) {
    while (pool->used && !pool->entries[pool->used - 1].id) pool->used--;
    entry_t *first = NULL;
    for (entry_t *entry = pool->entries; entry < pool->entries + pool->used; entry++)
        if (entry->id && (!first || entry->due < first->due)) first = entry;
    if (first)
        return time_reached(first->due) ||
                       hardware_alarm_set_target(pool->hardware_alarm, first->due)
                   ? first
                   : NULL;
    hardware_alarm_cancel(pool->hardware_alarm);
    return NULL;
}

static void reschedule_and_unlock(alarm_pool_t *pool, uint32_t saved) {
    if (schedule(pool)) hardware_alarm_force_irq(pool->hardware_alarm);
    unlock(saved);
}

static void run_due_alarms(uint hardware_alarm) {
    alarm_pool_t *pool = pools[hardware_alarm];
    uint32_t saved = lock();
    for (entry_t *entry; (entry = schedule(pool));) {
        entry_t fired = *entry;
        entry->due = at_the_end_of_time; // not due again while its callback runs
        unlock(saved);
        int64_t again = fired.callback(fired.id, fired.user_data);
        saved = lock();
        if (entry->id != fired.id) continue; // cancelled meanwhile
        if (again == 0)
            entry->id = 0;
        else
            entry->due =
                again < 0 ? fired.due - (uint64_t)again : make_timeout_time_us((uint64_t)again);
    }
    unlock(saved);
}

static alarm_pool_t *start_pool(alarm_pool_t *pool) {
    pools[pool->hardware_alarm] = pool;
    hardware_alarm_set_callback(pool->hardware_alarm, run_due_alarms);
    return pool;
}

// Before the program's own constructors, which may sleep.
__attribute__((constructor(101))) static void start_default_pool(void) {
    start_pool(&default_pool);
}

alarm_pool_t *alarm_pool_get_default(void) { return &default_pool; }
uint alarm_pool_hardware_alarm_num(alarm_pool_t *pool) { return pool->hardware_alarm; }

static alarm_pool_t *make_pool(uint hardware_alarm, uint max_timers) {
    alarm_pool_t *pool = malloc(sizeof *pool);
    *pool = (alarm_pool_t){calloc(max_timers, sizeof(entry_t)), max_timers, 0, hardware_alarm, 0};
    return start_pool(pool);
}

alarm_pool_t *alarm_pool_create(uint hardware_alarm, uint max_timers) {
    hardware_alarm_claim(hardware_alarm);
    return make_pool(hardware_alarm, max_timers);
}

alarm_pool_t *alarm_pool_create_with_unused_hardware_alarm(uint max_timers) {
    return make_pool((uint)hardware_alarm_claim_unused(true), max_timers);
}

void alarm_pool_destroy(alarm_pool_t *pool) {
    if (pool == &default_pool) return;
    hardware_alarm_cancel(pool->hardware_alarm);
    hardware_alarm_set_callback(pool->hardware_alarm, NULL);
    hardware_alarm_unclaim(pool->hardware_alarm);
    free(pool->entries);
    free(pool);
}

alarm_id_t alarm_pool_add_alarm_at(alarm_pool_t *pool, absolute_time_t time,
                                   alarm_callback_t callback, void *user_data, bool fire_if_past) {
    if (!fire_if_past && time_reached(time)) return 0;
    uint32_t saved = lock();
    uint slot = 0;
    while (slot < pool->used && pool->entries[slot].id) slot++;
    alarm_id_t id = PICO_ERROR_GENERIC;
    if (slot < pool->size) {
        pool->used = MAX(pool->used, slot + 1);
        id = pool->last_id = pool->last_id == INT32_MAX ? 1 : pool->last_id + 1;
        pool->entries[slot] = (entry_t){time, callback, user_data, id};
    }
    reschedule_and_unlock(pool, saved);
    return id;
}

bool alarm_pool_cancel_alarm(alarm_pool_t *pool, alarm_id_t id) {
    uint32_t saved = lock();
    entry_t *entry = id > 0 ? find(pool, id) : NULL;
    if (entry) entry->id = 0;
    reschedule_and_unlock(pool, saved);
    return entry;
}

static int64_t repeat(__unused alarm_id_t id, void *user_data) {
    repeating_timer_t *timer = user_data;
    return timer->callback(timer) ? timer->delay_us : 0;
}

bool alarm_pool_add_repeating_timer_us(alarm_pool_t *pool, int64_t delay_us,
                                       repeating_timer_callback_t callback, void *user_data,
                                       repeating_timer_t *out) {
    *out = (repeating_timer_t){delay_us ? delay_us : 1, pool, 0, callback, user_data};
    out->alarm_id =
        alarm_pool_add_alarm_in_us(pool, (uint64_t)llabs(out->delay_us), repeat, out, true);
    return out->alarm_id > 0;
}

bool cancel_repeating_timer(repeating_timer_t *timer) {
    alarm_id_t id = timer->alarm_id;
    timer->alarm_id = 0;
    return id && alarm_pool_cancel_alarm(timer->pool, id);
}

static int64_t wake(__unused alarm_id_t id, __unused void *user_data) {
    __sev();
    return 0;
}

void sleep_until(absolute_time_t target) {
    absolute_time_t early = target > WAKE_EARLY_US ? target - WAKE_EARLY_US : 0;
    if (add_alarm_at(early, wake, NULL, false) > 0)
        while (!time_reached(early)) __wfe();
    busy_wait_until(target);
}

void sleep_us(uint64_t us) { sleep_until(make_timeout_time_us(us)); }
void sleep_ms(uint32_t ms) { sleep_us(ms * 1000ull); }

bool best_effort_wfe_or_timeout(absolute_time_t timeout) {
    if (is_at_the_end_of_time(timeout)) {
        __wfe();
        return false;
    }
    // Inside a handler the alarm's interrupt might never be taken.
    alarm_id_t id = __get_current_exception() ? 0 : add_alarm_at(timeout, wake, NULL, false);
    if (id > 0) {
        if (!time_reached(timeout)) __wfe();
        cancel_alarm(id);
    }
    return time_reached(timeout);
}
