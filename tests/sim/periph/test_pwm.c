#include "common/random.h"
#include "tests/sim/periph/addresses.h"

enum { CSR, DIV = 4, CTR = 8, CC = 12, TOP = 16, SLICE = 20 };
enum {
    EN = 1,
    PH_CORRECT = 2,
    B_INV = 8,
    B_HIGH = 0x10,
    B_RISE = 0x20,
    PH_RET = 0x40,
    PH_ADV = 0x80
};
#define PWM_EN (PWM + BY_CHIP(0xa0, 0xf0))
#define PWM_INTR (PWM_EN + 4)
#define PWM_INTE (PWM_EN + 8)

static uint64_t start_slice(uint32_t div_16ths, uint32_t top, uint32_t cc, uint32_t csr) {
    poke(PWM + DIV, div_16ths);
    poke(PWM + TOP, top);
    poke(PWM + CC, cc);
    return poke(PWM + CSR, csr | EN);
}

static uint64_t width(unsigned pin, unsigned nth) {
    return edge_cycle(pin, nth + 1) - edge_cycle(pin, nth);
}

// The logic analyser example of the Pico SDK manual, 3.2.3: after the cycle that triggers it, the
// capture shows 4 samples high and 12 low on A, and 12 high and 4 low on B.
TEST(the_sdk_manuals_capture_is_reproduced) {
    ON_BOTH_CHIPS {
        select_pins(FUNC_PWM, 3 << 16);
        start_slice(4 << 4, 3, 3 << 16 | 1, 0);
        run(100);
        const unsigned a[] = {1 + 4, 12, 4, 12}, b[] = {1 + 12, 4, 12, 4};
        for (unsigned i = 0; i < 4; i++) {
            assert_int_equal(width(16, i), a[i]);
            assert_int_equal(width(17, i), b[i]);
        }
    }
}

TEST(phase_correct_mode_doubles_the_period_and_inversion_complements) {
    ON_BOTH_CHIPS {
        select_pins(FUNC_PWM, 3);
        start_slice(16, 9, 3 << 16 | 3, PH_CORRECT | B_INV);
        run(100);
        assert_int_equal(width(0, 1), 14);
        assert_int_equal(width(0, 2), 6);
        assert_int_equal(edge_cycle(1, 0), edge_cycle(0, 1));
        assert_int_equal(edge_cycle(1, 1), edge_cycle(0, 2));
    }
}

TEST(a_fractional_divider_is_exact_over_sixteen_counts) {
    rig_open(CHIP_RP2040);
    select_pins(FUNC_PWM, 1);
    start_slice(2 << 4 | 7, 15, 8, 0);
    run(500);
    assert_int_equal(edge_cycle(0, 4) - edge_cycle(0, 2), 39);
}

TEST(a_new_level_waits_for_the_wrap) {
    rig_open(CHIP_RP2040);
    select_pins(FUNC_PWM, 1);
    start_slice(16, 99, 20, 0);
    run(140);
    poke(PWM + CC, 70);
    run(200);
    assert_int_equal(width(0, 2), 20);
    assert_int_equal(width(0, 3), 80);
    assert_int_equal(width(0, 4), 70);
}

TEST(a_slice_that_nobody_can_see_has_no_events_yet_counts) {
    ON_BOTH_CHIPS {
        uint64_t first_count = start_slice(16, 999, 500, 0) + 1;
        assert_true(at_rest());
        run(123456);
        uint32_t count = peek(PWM + CTR);
        assert_int_equal(count, (chip_cycle(rig.chip) - 1 - first_count) % 1000);
        assert_int_equal(peek(PWM_INTR), 1);
    }
}

TEST(full_and_zero_duty_have_no_edges_and_no_events) {
    rig_open(CHIP_RP2040);
    select_pins(FUNC_PWM, 3);
    start_slice(16, 254, 255, 0);
    assert_true(at_rest());
    run(2000);
    assert_int_equal(edges_on(0), 1);
    assert_int_equal(edges_on(1), 0);
}

// Against a counter that is stepped in every cycle, as the datasheet describes it.
TEST(edges_match_a_plain_counter_for_random_settings) {
    uint64_t seed = 1;
    for (unsigned round = 0; round < 60; round++) {
        uint32_t div = 16 + random_below(&seed, 60), top = random_below(&seed, 12);
        uint32_t level = random_below(&seed, top + 3), phase_correct = random_below(&seed, 2);
        rig_open(CHIP_RP2040);
        select_pins(FUNC_PWM, 1);
        uint64_t enabled = start_slice(div, top, level, phase_correct ? PH_CORRECT : 0);
        run(600);
        unsigned edges = 0, place = 0, gathered = 0, period = (top + 1) << phase_correct;
        for (unsigned cycle = 0; cycle < 500; cycle++) {
            gathered += cycle > 1 ? 16 : 0;
            if (gathered >= div) {
                gathered -= div;
                place = (place + 1) % period;
            }
            bool high = (place <= top ? place : period - 1 - place) < level;
            if (high != edges % 2) assert_int_equal(edge_cycle(0, edges++), enabled + cycle + 2);
        }
        assert_true(edges > 1 || edges_on(0) == edges);
    }
}

TEST(a_wrap_interrupts_and_paces_the_dma) {
    ON_BOTH_CHIPS {
        CONFIGURE(.from = SRAM, .to = SRAM + 4, .count = 100, .paced = true,
                  .treq = BY_CHIP(24, 32));
        trigger(1);
        poke(PWM_INTE, 1);
        uint64_t first_count = start_slice(16, 99, 0, 0) + 1;
        run_until(first_count + 100);
        assert_false(irq_raised(0, BY_CHIP(4, 8)));
        run(1);
        assert_true(irq_raised(0, BY_CHIP(4, 8)));
        run(650);
        assert_int_equal(peek(CHANNEL(0) + TRANS_COUNT), 100 - 7);
    }
}

TEST(one_write_starts_slices_in_step) {
    rig_open(CHIP_RP2350);
    select_pins(FUNC_PWM, 1 << 2 | UINT64_C(1) << 46);
    poke(PWM + 1 * SLICE + CC, 10);
    poke(PWM + 11 * SLICE + CC, 10);
    poke(PWM_EN, 1 << 1 | 1 << 11);
    run(30);
    assert_int_equal(edge_cycle(2, 1), edge_cycle(46, 1));
}

TEST(pin_b_can_gate_or_clock_the_count) {
    const uint32_t modes[] = {B_RISE, B_HIGH}, counts[] = {5, 5 * 6};
    for (unsigned i = 0; i < 2; i++) {
        rig_open(CHIP_RP2040);
        start_slice(16, 999, 0, modes[i]);
        select_pins(FUNC_PWM, 2);
        for (unsigned edge = 0; edge < 10; edge++) drive_now(1, edge % 2 == 0);
        assert_int_equal(peek(PWM + CTR), counts[i]);
    }
}

TEST(the_phase_moves_by_one_count) {
    rig_open(CHIP_RP2040);
    select_pins(FUNC_PWM, 1);
    start_slice(4 << 4, 99, 50, 0);
    run(450);
    poke(PWM + SET + CSR, PH_ADV);
    run(400);
    poke(PWM + SET + CSR, PH_RET);
    run(400);
    assert_int_equal(width(0, 2), 196);
    assert_int_equal(width(0, 4), 204);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_sdk_manuals_capture_is_reproduced),
        cmocka_unit_test(phase_correct_mode_doubles_the_period_and_inversion_complements),
        cmocka_unit_test(a_fractional_divider_is_exact_over_sixteen_counts),
        cmocka_unit_test(a_new_level_waits_for_the_wrap),
        cmocka_unit_test(a_slice_that_nobody_can_see_has_no_events_yet_counts),
        cmocka_unit_test(full_and_zero_duty_have_no_edges_and_no_events),
        cmocka_unit_test(edges_match_a_plain_counter_for_random_settings),
        cmocka_unit_test(a_wrap_interrupts_and_paces_the_dma),
        cmocka_unit_test(one_write_starts_slices_in_step),
        cmocka_unit_test(pin_b_can_gate_or_clock_the_count),
        cmocka_unit_test(the_phase_moves_by_one_count),
    };
    return RUN_ON_BOTH_ENGINES(tests);
}
