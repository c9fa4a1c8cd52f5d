#include "check.h"
#include "hardware/sync.h"

static volatile uint32_t times[8], count;

static void note(void) {
    if (count < count_of(times)) times[count] = time_us_32();
    count++;
}

static int64_t once(__unused alarm_id_t id, void *order) {
    CHECK_EQUAL(count, (uintptr_t)order);
    note();
    return 0;
}

static bool slow_tick(__unused repeating_timer_t *timer) {
    note();
    busy_wait_us_32(300);
    return count < 5;
}

static void on_hardware_alarm(__unused uint alarm) { note(); }

static void sleeping(void) {
    sleep_ms(1); // fills the flash cache
    static const uint32_t lengths_us[] = {0, 1, 5, 7, 50, 1000, 2500000};
    for (uint i = 0; i < count_of(lengths_us); i++) {
        uint32_t start = time_us_32();
        sleep_us(lengths_us[i]);
        CHECK_RANGE(time_us_32() - start, lengths_us[i], lengths_us[i] + 15);
    }
    absolute_time_t end = make_timeout_time_ms(3);
    while (!best_effort_wfe_or_timeout(end)) continue;
    CHECK_RANGE(absolute_time_diff_us(end, get_absolute_time()), 0, 30);
}

static void alarms(void) {
    uint32_t start = time_us_32();
    add_alarm_in_us(3000, once, (void *)1, false);
    alarm_id_t cancelled = add_alarm_in_us(2000, once, (void *)9, false);
    add_alarm_in_us(1000, once, (void *)0, false);
    CHECK(cancel_alarm(cancelled));
    CHECK_EQUAL(add_alarm_at(from_us_since_boot(1), once, (void *)9, false), 0);
    sleep_ms(4);
    CHECK_RANGE(times[0] - start, 1000, 1050);
    CHECK_RANGE(times[1] - start, 3000, 3050);
    add_alarm_at(from_us_since_boot(1), once, (void *)2, true);
    sleep_us(100);
    CHECK_EQUAL(count, 3);

    alarm_pool_t *pool = alarm_pool_create_with_unused_hardware_alarm(1);
    CHECK(alarm_pool_add_alarm_in_ms(pool, 1, once, (void *)3, true) > 0);
    CHECK(alarm_pool_add_alarm_in_ms(pool, 1, once, (void *)9, true) < 0);
    sleep_ms(2);
    CHECK_EQUAL(count, 4);
    alarm_pool_destroy(pool);
}

// A negative delay is from start to start, and a positive one from end to start.
static void repeating(int64_t delay_us, uint32_t period_us) {
    count = 0;
    repeating_timer_t timer;
    CHECK(add_repeating_timer_us(delay_us, slow_tick, NULL, &timer));
    sleep_ms(10);
    CHECK_EQUAL(count, 5);
    CHECK_RANGE(times[4] - times[2], 2 * period_us - 1, 2 * period_us + (delay_us > 0 ? 16 : 1));
}

// The hardware compares only 32 bits, which come round after 71 minutes.
static void beyond_32_bits(void) {
    count = 0;
    uint alarm = (uint)hardware_alarm_claim_unused(true);
    hardware_alarm_set_callback(alarm, on_hardware_alarm);
    CHECK(hardware_alarm_set_target(alarm, from_us_since_boot(1)));
    CHECK(!hardware_alarm_set_target(alarm, make_timeout_time_us((1ull << 32) + 1000)));
    uint64_t start = time_us_64();
    sleep_us(1ull << 32);
    CHECK_RANGE(time_us_64() - start, 1ull << 32, (1ull << 32) + 15);
    CHECK_EQUAL(count, 0);
    sleep_ms(2);
    CHECK_EQUAL(count, 1);
}

int main(void) {
    stdio_init_all();
    sleeping();
    alarms();
    repeating(-1000, 1000);
    repeating(1000, 1300);
    beyond_32_bits();
    return done();
}
