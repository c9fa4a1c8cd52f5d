#include "common/units.h"
#include "tests/support/support.h"

static uint64_t time_ps(const char *text) {
    uint64_t ps = 0;
    problem_t problem;
    if (!units_parse_time(text, &ps, &problem)) fail_msg("%s", problem.text);
    return ps;
}

static void refuses_time(const char *text, const char *cause) {
    uint64_t ps;
    problem_t problem;
    assert_false(units_parse_time(text, &ps, &problem));
    assert_contains(problem.text, cause);
}

TEST(times_are_exact_however_they_are_spelled) {
    static const char *const spellings[] = {
        "20.46us",   "20.46 \u00b5s", "20,46\u00a0\u03bcs", " 20460 ns ",
        "0.02046ms", "2.046e-5 s",    "+20460000ps",        "20.4600000000000000000000001 US",
    };
    for (size_t i = 0; i < sizeof spellings / sizeof *spellings; i++)
        assert_int_equal(time_ps(spellings[i]), 20460000);
    assert_int_equal(time_ps("0"), 0);
    assert_int_equal(time_ps("0,125 ns"), 125);
    assert_int_equal(time_ps(".0015ns"), 2);
    assert_int_equal(time_ps("1e-999s"), 0);
}

TEST(doubtful_times_are_refused_with_the_cause) {
    refuses_time("60", "needs one of the units");
    refuses_time("60 min", "needs one of the units");
    refuses_time("1,500 ns", "thousands or decimals");
    refuses_time("-1ms", "negative");
    refuses_time("ms", "does not start with a number");
    refuses_time("", "does not start with a number");
    refuses_time("1e30s", "106 days");
    refuses_time("99999999999999999999999ps", "106 days");
}

TEST(rates_take_the_units_of_datasheets_and_analysers) {
    static const char *const spellings[] = {"24MHz", "24 MS/s", "24M", "24000000", "0,024 GHz"};
    problem_t problem;
    double hz;
    for (size_t i = 0; i < sizeof spellings / sizeof *spellings; i++) {
        assert_true(units_parse_rate(spellings[i], &hz, &problem));
        assert_true(hz == 24e6);
    }
    assert_false(units_parse_rate("0 Hz", &hz, &problem));
    assert_false(units_parse_rate("24 ms", &hz, &problem));
}

TEST(whole_numbers_are_held_to_their_range) {
    int64_t value;
    problem_t problem;
    assert_true(units_parse_integer("010", 0, 99, &value, &problem) && value == 10);
    assert_true(units_parse_integer("-0x1F", -99, 99, &value, &problem) && value == -31);
    assert_true(units_parse_integer("0b101", 0, 99, &value, &problem) && value == 5);
    static const char *const bad[] = {"", "1.5", "0x", "--1", "100", "99999999999999999999", "a"};
    for (size_t i = 0; i < sizeof bad / sizeof *bad; i++)
        assert_false(units_parse_integer(bad[i], 0, 99, &value, &problem));
}

TEST(figures_are_printed_short) {
    assert_string_equal(units_time(666667).text, "666.667 ns");
    assert_string_equal(units_time(60000000000).text, "60 ms");
    assert_string_equal(units_time(-15270000).text, "-15.27 us");
    assert_string_equal(units_time(0).text, "0 ns");
    assert_string_equal(units_time_range(265980000, 274040000).text, "265.98..274.04 us");
    assert_string_equal(units_time_range(999000, 2000000).text, "999 ns..2 us");
    assert_string_equal(units_rate(118.2).text, "118.2 Hz");
    assert_string_equal(units_rate(758e3).text, "758 kHz");
    assert_string_equal(units_count(79484).text, "79,484");
    assert_string_equal(units_count(648).text, "648");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(times_are_exact_however_they_are_spelled),
        cmocka_unit_test(doubtful_times_are_refused_with_the_cause),
        cmocka_unit_test(rates_take_the_units_of_datasheets_and_analysers),
        cmocka_unit_test(whole_numbers_are_held_to_their_range),
        cmocka_unit_test(figures_are_printed_short),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
