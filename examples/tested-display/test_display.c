// Tests the firmware through the piolens library. The argument is its folder, or its ELF.
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

#include <cmocka.h>
#include <piolens.h>

enum { BUTTON = 2, BLUE = 0x0000ff, RED = 0xff0000 };

static const char *firmware;

static int power_on(void **state) {
    piolens_t *sim = *state = piolens_create();
    piolens_set_board(sim, "waveshare-2.8");
    piolens_add_firmware(sim, firmware);
    if (!piolens_power_on(sim)) fail_msg("%s", piolens_error(sim));
    return 0;
}

static int power_off(void **state) {
    piolens_destroy(*state);
    return 0;
}

static const piolens_frame_t *next_frame(piolens_t *sim) {
    if (piolens_run_frames(sim, 1, PIOLENS_S) != PIOLENS_END_FRAMES)
        fail_msg("%s", piolens_report(sim, PIOLENS_REPORT_TEXT));
    return piolens_frame(sim);
}

static void the_first_frame_is_blue_and_within_the_datasheet(void **state) {
    piolens_t *sim = *state;
    const piolens_frame_t *frame = next_frame(sim);
    assert_true(piolens_frame_is_full(frame));
    assert_int_equal(piolens_frame_pixel(frame, 239, 319), BLUE);
    if (!piolens_finish(sim)) fail_msg("%s", piolens_report(sim, PIOLENS_REPORT_TEXT));

    const piolens_rule_t *clock_period = piolens_find_rule(sim, "TSCYCW");
    assert_int_equal(piolens_rule_status(clock_period), PIOLENS_RULE_PASS);
    assert_true(piolens_rule_value(clock_period, PIOLENS_VALUE_MARGIN) >= 10); // ns
}

static void count_rises(void *count, uint64_t time_ps, int gpio, bool level) {
    (void)time_ps, (void)gpio;
    *(unsigned *)count += level;
}

static void the_button_sends_only_the_bar(void **state) {
    piolens_t *sim = *state;
    next_frame(sim);
    uint32_t address, colour = RED;
    assert_true(piolens_find_symbol(sim, "bar_rgb", &address));
    assert_true(piolens_write(sim, address, colour));

    unsigned clocks = 0;
    piolens_on_edge(sim, UINT64_C(1) << piolens_find_pin(sim, "SCL"), count_rises, &clocks);
    piolens_drive(sim, BUTTON, PIOLENS_LOW, 5 * PIOLENS_MS);
    const piolens_frame_t *frame = next_frame(sim);

    for (unsigned y = 0; y < piolens_frame_height(frame); y++) {
        bool in_bar = y >= 100 && y < 120;
        assert_int_equal(piolens_frame_has_line(frame, y + 1), in_bar);
        assert_int_equal(piolens_frame_pixel(frame, 0, y), in_bar ? RED : BLUE);
    }
    assert_int_equal(clocks, 8 * (5 + 5 + 1 + 240 * 20 * 3)); // CASET, RASET, RAMWR, pixels
    assert_true(piolens_finish(sim));
}

int main(int argc, char **argv) {
    if (argc != 2) {
        fprintf(stderr, "Usage: %s FIRMWARE\n", argv[0]);
        return 2;
    }
    firmware = argv[1];
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup_teardown(the_first_frame_is_blue_and_within_the_datasheet, power_on,
                                        power_off),
        cmocka_unit_test_setup_teardown(the_button_sends_only_the_bar, power_on, power_off),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
