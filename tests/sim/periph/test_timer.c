// The timer, its alarms, the tick generators and the watchdog.
#include "tests/sim/periph/addresses.h"

enum { TIMEHW, TIMELW = 4, TIMEHR = 8, TIMELR = 12, ALARM0 = 0x10, ARMED = 0x20 };
enum { TIMERAWH = 0x24, TIMERAWL = 0x28, PAUSE = 0x30 };
enum { WATCHDOG_LOAD = 4, WATCHDOG_ENABLE = 1 << 30 };
#define TIMER_INTR (TIMER + BY_CHIP(0x34, 0x3c))
#define TIMER_INTE (TIMER_INTR + 4)

TEST(it_counts_microseconds_with_no_events) {
    ON_BOTH_CHIPS {
        run(CYCLES_PER_US * 1234);
        assert_int_equal(peek(TIMER + TIMERAWL), 1234);
        assert_true(at_rest());
    }
}

TEST(an_hour_of_sleep_is_one_event) {
    rig_open_with((chip_config_t){.model = CHIP_RP2040});
    poke(TIMER + ALARM0, 3600000000u);
    assert_int_equal(chip_run(rig.chip, 4000 * PS_PER_S), CHIP_IDLE);
    assert_int_equal(chip_time_ps(rig.chip) / PS_PER_US, 3600000000u);
    assert_int_equal(peek(TIMER_INTR), 1);
}

TEST(an_alarm_fires_on_its_microsecond_and_disarms) {
    ON_BOTH_CHIPS {
        poke(TIMER_INTE, 4);
        poke(TIMER + ALARM0 + 8, 10);
        assert_int_equal(peek(TIMER + ARMED), 4);
        run_until(10 * CYCLES_PER_US);
        assert_false(irq_raised(0, 2));
        run(1);
        assert_true(irq_raised(0, 2) && irq_raised(1, 2));
        assert_int_equal(peek(TIMER + ARMED), 0);
        poke(TIMER_INTR, 4);
        assert_false(irq_raised(0, 2));
    }
}

TEST(an_alarm_in_the_past_waits_and_one_disarmed_never_fires) {
    ON_BOTH_CHIPS {
        run(20 * CYCLES_PER_US);
        poke(TIMER + ALARM0, 10);
        poke(TIMER + ALARM0 + 4, 30);
        poke(TIMER + ARMED, 2);
        run(40 * CYCLES_PER_US);
        assert_int_equal(peek(TIMER_INTR), 0);
        assert_int_equal(peek(TIMER + ARMED), 1);
    }
}

TEST(reading_the_low_half_latches_the_high_half) {
    ON_BOTH_CHIPS {
        poke(TIMER + TIMELW, 0xfffffffe);
        poke(TIMER + TIMEHW, 7);
        assert_int_equal(peek(TIMER + TIMELR), 0xfffffffe);
        run(5 * CYCLES_PER_US);
        assert_int_equal(peek(TIMER + TIMEHR), 7);
        assert_int_equal(peek(TIMER + TIMERAWH), 8);
    }
}

TEST(an_alarm_keeps_its_time_when_clk_sys_changes) {
    ON_BOTH_CHIPS {
        poke(TIMER + ALARM0, 100);
        run(33 * CYCLES_PER_US + 7);
        poke(CLOCKS + 0x40, BY_CHIP(0x300, 0x30000));
        assert_int_equal(chip_run(rig.chip, PS_PER_MS), CHIP_IDLE);
        assert_in_range(chip_time_ps(rig.chip), 99900 * PS_PER_NS, 100100 * PS_PER_NS);
    }
}

TEST(pause_reset_and_the_tick_generator_all_stop_it) {
    ON_BOTH_CHIPS {
        run(5 * CYCLES_PER_US);
        poke(TIMER + PAUSE, 1);
        run(5 * CYCLES_PER_US);
        assert_int_equal(peek(TIMER + TIMERAWL), 5);
        poke(RESETS + SET, 1u << BY_CHIP(21, 23));
        run(5 * CYCLES_PER_US);
        poke(RESETS + CLEAR, 1u << BY_CHIP(21, 23));
        run(3 * CYCLES_PER_US);
        poke(BY_CHIP(WATCHDOG + 0x2c, 0x40108018), 0);
        run(5 * CYCLES_PER_US);
        assert_int_equal(peek(TIMER + TIMERAWL), 3);
    }
}

TEST(the_rp2350s_second_timer_can_count_cycles) {
    rig_open(CHIP_RP2350);
    poke(0x400b8038, 1);
    uint32_t first = peek(0x400b8000 + TIMERAWL);
    uint64_t cycle = chip_cycle(rig.chip);
    run(1000);
    uint32_t second = peek(0x400b8000 + TIMERAWL);
    assert_int_equal(second - first, chip_cycle(rig.chip) - cycle);
}

// Erratum RP2040-E1 halves the RP2040's time.
TEST(the_watchdog_ends_the_run_unless_it_is_fed) {
    ON_BOTH_CHIPS {
        poke(WATCHDOG + WATCHDOG_LOAD, BY_CHIP(200, 100));
        poke(WATCHDOG, WATCHDOG_ENABLE);
        run(90 * CYCLES_PER_US);
        poke(WATCHDOG + WATCHDOG_LOAD, BY_CHIP(200, 100));
        assert_int_equal(chip_run(rig.chip, PS_PER_MS), CHIP_FAULTED);
        assert_int_equal(chip_time_ps(rig.chip) / PS_PER_US, 190);
    }
}

TEST(triggering_the_watchdog_is_an_exit) {
    ON_BOTH_CHIPS {
        poke(WATCHDOG + SET, 1u << 31);
        assert_int_equal(chip_run(rig.chip, PS_PER_MS), CHIP_EXITED);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(it_counts_microseconds_with_no_events),
        cmocka_unit_test(an_hour_of_sleep_is_one_event),
        cmocka_unit_test(an_alarm_fires_on_its_microsecond_and_disarms),
        cmocka_unit_test(an_alarm_in_the_past_waits_and_one_disarmed_never_fires),
        cmocka_unit_test(reading_the_low_half_latches_the_high_half),
        cmocka_unit_test(an_alarm_keeps_its_time_when_clk_sys_changes),
        cmocka_unit_test(pause_reset_and_the_tick_generator_all_stop_it),
        cmocka_unit_test(the_rp2350s_second_timer_can_count_cycles),
        cmocka_unit_test(the_watchdog_ends_the_run_unless_it_is_fed),
        cmocka_unit_test(triggering_the_watchdog_is_an_exit),
    };
    return RUN_ON_BOTH_ENGINES(tests);
}
