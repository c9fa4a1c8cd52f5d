// SIO from core 0's side. The interpolators' figures are the RP2350 datasheet's, 3.1.10.
#include "tests/sim/periph/addresses.h"

enum { GPIO_IN = 4, FIFO_ST = 0x50, FIFO_WR = 0x54, FIFO_RD = 0x58, SPINLOCK_ST = 0x5c };
enum { UDIVIDEND = 0x60, SDIVIDEND = 0x68, QUOTIENT = 0x70, REMAINDER = 0x74, DIV_CSR = 0x78 };
enum { INTERP0 = 0x80, INTERP1 = 0xc0, ACCUM = 0, BASE = 8, POP = 0x14, PEEK = 0x20, LANE = 0x2c };
enum {
    WHOLE = 31 << 10,
    SIGNED = 1 << 15,
    CROSS_RESULT = 1 << 17,
    BLEND = 1 << 21,
    CLAMP = 1 << 22
};

TEST(gpio_outputs_are_set_cleared_and_toggled) {
    ON_BOTH_CHIPS {
        select_pins(FUNC_SIO, 0xf0);
        poke(SIO + BY_CHIP(0x24, 0x38), 0x70);
        uint64_t cycle = poke(SIO + BY_CHIP(0x14, 0x18), 0xb0);
        poke(SIO + BY_CHIP(0x18, 0x20), 0x10);
        poke(SIO + BY_CHIP(0x1c, 0x28), 0x60);
        run(4);
        assert_int_equal(peek(SIO + 0x10), 0xc0);
        assert_int_equal(peek(SIO + GPIO_IN) & 0xf0, 0x40);
        assert_int_equal(edge_cycle(4, 0), cycle + 2);
    }
}

TEST(the_rp2350_has_gpios_above_31) {
    rig_open(CHIP_RP2350);
    select_pins(FUNC_SIO, UINT64_C(1) << 40);
    poke(SIO + 0x3c, 1 << 8);
    poke(SIO + 0x1c, 1 << 8);
    run(4);
    assert_int_equal(peek(SIO + 8) & 0xffff, 1 << 8);
}

TEST(a_spin_lock_is_taken_by_a_read_and_freed_by_a_write) {
    ON_BOTH_CHIPS {
        assert_int_equal(peek(SIO + 0x17c), 1u << 31);
        assert_int_equal(peek(SIO + 0x17c), 0);
        assert_int_equal(peek(SIO + SPINLOCK_ST), 1u << 31);
        poke(SIO + 0x17c, 0);
        assert_int_equal(peek(SIO + SPINLOCK_ST), 0);
    }
}

TEST(the_fifo_has_its_depth_and_sticky_errors) {
    ON_BOTH_CHIPS {
        poke(PSM + 4, 1u << BY_CHIP(16, 24)); // core 1 must not answer
        for (int i = 0; i < BY_CHIP(8, 4); i++) {
            assert_int_equal(peek(SIO + FIFO_ST), 2);
            poke(SIO + FIFO_WR, 5);
        }
        assert_int_equal(peek(SIO + FIFO_ST), 0);
        assert_true(irq_raised(1, BY_CHIP(16, 25)));
        assert_false(irq_raised(0, BY_CHIP(15, 25)));
        poke(SIO + FIFO_WR, 5);
        peek(SIO + FIFO_RD);
        assert_int_equal(peek(SIO + FIFO_ST), 12);
        assert_true(irq_raised(0, BY_CHIP(15, 25)));
        poke(SIO + FIFO_ST, 0xff);
        assert_false(irq_raised(0, BY_CHIP(15, 25)));
    }
}

TEST(a_doorbell_interrupts_only_the_core_that_it_is_for) {
    rig_open(CHIP_RP2350);
    poke(SIO + 0x180, 0x81);
    assert_true(irq_raised(1, 26) && !irq_raised(0, 26));
    assert_int_equal(peek(SIO + 0x184), 0x81);
    poke(SIO + 0x184, 0xff);
    poke(SIO + 0x188, 2);
    assert_true(irq_raised(0, 26) && !irq_raised(1, 26));
}

TEST(the_divider_rounds_toward_zero_and_takes_eight_cycles) {
    const struct {
        uint32_t first, p, q, quotient, remainder;
    } cases[] = {
        {UDIVIDEND, 0xfffffff9, 2, 0x7ffffffc, 1},
        {SDIVIDEND, -7u, 2, -3u, -1u},
        {SDIVIDEND, 7, -2u, -3u, 1},
        {SDIVIDEND, 1u << 31, -1u, 1u << 31, 0},
        {UDIVIDEND, 9, 0, 0xffffffff, 9},
        {SDIVIDEND, -9u, 0, 1, -9u},
    };
    rig_open(CHIP_RP2040);
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        poke(SIO + cases[i].first, cases[i].p);
        poke(SIO + cases[i].first + 4, cases[i].q);
        run(7);
        assert_int_equal(peek(SIO + DIV_CSR), 2);
        assert_int_equal(peek(SIO + DIV_CSR), 3);
        assert_int_equal(peek(SIO + REMAINDER), cases[i].remainder);
        assert_int_equal(peek(SIO + QUOTIENT), cases[i].quotient);
        assert_int_equal(peek(SIO + DIV_CSR), 1);
    }
}

TEST(a_lane_shifts_masks_and_extends_the_sign) {
    ON_BOTH_CHIPS {
        poke(SIO + INTERP0 + ACCUM, 0xdeadbeef);
        poke(SIO + INTERP0 + LANE, SIGNED | 7 << 10 | 4 << 5 | 8);
        assert_int_equal(peek(SIO + INTERP0 + PEEK), 0xffffffb0);
        assert_int_equal(peek(SIO + INTERP0 + LANE) >> 23, 5);
        poke(SIO + INTERP0 + LANE, WHOLE | 8);
        assert_int_equal(peek(SIO + INTERP0 + PEEK), BY_CHIP(0x00deadbe, 0xefdeadbe));
    }
}

TEST(crossed_lanes_feed_each_other) {
    const uint32_t expected[] = {124, 456, 457, 124, 125, 457, 458, 125};
    rig_open(CHIP_RP2350);
    poke(SIO + INTERP0 + LANE, WHOLE | CROSS_RESULT);
    poke(SIO + INTERP0 + LANE + 4, WHOLE | CROSS_RESULT);
    poke(SIO + INTERP0 + ACCUM, 123);
    poke(SIO + INTERP0 + ACCUM + 4, 456);
    poke(SIO + INTERP0 + BASE, 1);
    for (unsigned i = 0; i < 8; i++)
        assert_int_equal(peek(SIO + INTERP0 + (i % 2 ? POP + 4 : PEEK)), expected[i]);
}

TEST(blending_is_signed_or_unsigned) {
    const uint32_t expected[2][4] = {{0xfffffc18, 0xd5fffd60, 0xaafffeb0, 0x80fffff8},
                                     {-1000u, -672u, -336u, -8u}};
    rig_open(CHIP_RP2350);
    poke(SIO + INTERP0 + LANE, WHOLE | BLEND);
    poke(SIO + INTERP0 + BASE, -1000u);
    poke(SIO + INTERP0 + BASE + 4, 1000);
    for (unsigned i = 0; i < 8; i++) {
        poke(SIO + INTERP0 + LANE + 4, WHOLE | (i / 4 ? SIGNED : 0));
        poke(SIO + INTERP0 + ACCUM + 4, 255 * (i % 4) / 6);
        assert_int_equal(peek(SIO + INTERP0 + PEEK + 4), expected[i / 4][i % 4]);
    }
}

TEST(the_second_interpolator_clamps) {
    const int32_t inputs[] = {-1024, 256, 1024}, expected[] = {0, 64, 255};
    rig_open(CHIP_RP2040);
    poke(SIO + INTERP1 + LANE, CLAMP | SIGNED | 29 << 10 | 2);
    poke(SIO + INTERP1 + 0x3c, 255 << 16);
    for (unsigned i = 0; i < 3; i++) {
        poke(SIO + INTERP1 + ACCUM, (uint32_t)inputs[i]);
        assert_int_equal(peek(SIO + INTERP1 + PEEK), expected[i]);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(gpio_outputs_are_set_cleared_and_toggled),
        cmocka_unit_test(the_rp2350_has_gpios_above_31),
        cmocka_unit_test(a_spin_lock_is_taken_by_a_read_and_freed_by_a_write),
        cmocka_unit_test(the_fifo_has_its_depth_and_sticky_errors),
        cmocka_unit_test(a_doorbell_interrupts_only_the_core_that_it_is_for),
        cmocka_unit_test(the_divider_rounds_toward_zero_and_takes_eight_cycles),
        cmocka_unit_test(a_lane_shifts_masks_and_extends_the_sign),
        cmocka_unit_test(crossed_lanes_feed_each_other),
        cmocka_unit_test(blending_is_signed_or_unsigned),
        cmocka_unit_test(the_second_interpolator_clamps),
    };
    return RUN_ON_BOTH_ENGINES(tests);
}
