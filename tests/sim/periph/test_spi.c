// Expected waveforms are those of the RP2350 datasheet, 12.3.4.10 to 12.3.4.13.
#include "tests/sim/periph/addresses.h"

enum {
    CR0,
    CR1 = 4,
    DR = 8,
    SR = 12,
    CPSR = 0x10,
    IMSC = 0x14,
    RIS = 0x18,
    ICR = 0x20,
    DMACR = 0x24
};
enum { SPO = 0x40, SPH = 0x80, LOOPBACK = 1, SSE = 2, SLAVE = 4, RNE = 4, BSY = 0x10 };
enum { MISO, CSN, SCK, MOSI };

static void open_spi(uint32_t cr0, uint32_t prescale, uint32_t cr1) {
    poke(SPI0 + CR0, cr0);
    poke(SPI0 + CPSR, prescale);
    poke(SPI0 + CR1, cr1);
    select_pins(FUNC_SPI, 0xf);
}

// What a device that samples MOSI on that edge of the clock receives.
static uint64_t sampled(bool on_rising) {
    uint64_t bits = 0, before = 0;
    run(0);
    for (size_t i = 0; i < rig.edge_count; i++) {
        uint64_t levels = rig.edges[i].levels;
        bool clocked = (levels ^ before) >> SCK & 1, selected = !(levels >> CSN & 1);
        if (clocked && selected && (levels >> SCK & 1) == on_rising) {
            assert_int_equal((levels ^ before) >> MOSI & 1, 0);
            bits = bits << 1 | (levels >> MOSI & 1);
        }
        before = levels;
    }
    return bits;
}

TEST(all_four_modes_send_the_msb_first) {
    for (unsigned mode = 0; mode < 4; mode++) {
        ON_BOTH_CHIPS {
            open_spi((mode & 2 ? SPO : 0) | (mode & 1 ? SPH : 0) | 11, 4, SSE);
            poke(SPI0 + DR, 0xa53);
            poke(SPI0 + DR, 0x1c7);
            run(200);
            assert_int_equal(sampled(mode == 0 || mode == 3), 0xa531c7);
            assert_int_equal(chip_pins(rig.chip) >> CSN & 3, 1 | (mode & 2));
            assert_true(at_rest());
        }
    }
}

TEST(without_sph_the_select_pulses_between_words) {
    rig_open(CHIP_RP2040);
    open_spi(4 << 8 | 7, 2, SSE); // a period of 2 * (1 + 4) cycles
    poke(SPI0 + DR, 0xff);
    poke(SPI0 + DR, 0xff);
    run(300);
    uint64_t selected = edge_cycle(CSN, 1);
    assert_int_equal(edge_cycle(MOSI, 0) - selected, 5);
    assert_int_equal(edge_cycle(SCK, 0) - selected, 10);
    assert_int_equal(edge_cycle(CSN, 2) - edge_cycle(SCK, 14), 10);
    assert_int_equal(edges_on(CSN), 5);
}

TEST(with_sph_dma_keeps_the_clock_running_at_half_of_clk_peri) {
    ON_BOTH_CHIPS {
        open_spi(SPH | 7, 2, SSE);
        poke(SPI0 + DMACR, 2);
        CONFIGURE(.from = SRAM, .to = SPI0 + DR, .count = 40, .size = 1, .paced = true,
                  .treq = BY_CHIP(16, 24));
        trigger(1);
        run(800);
        assert_int_equal(edges_on(SCK), 640);
        assert_int_equal(edge_cycle(SCK, 639) - edge_cycle(SCK, 0), 639);
        assert_int_equal(edges_on(CSN), 3);
    }
}

static uint64_t wire_mosi_to_miso(void *context, const edge_t *edges, size_t count) {
    (void)context;
    for (size_t i = 0; i < count; i++)
        chip_drive(rig.chip, MISO, edges[i].levels >> MOSI & 1 ? DRIVE_HIGH : DRIVE_LOW,
                   edges[i].time_ps);
    return 1 << MOSI;
}

TEST(a_wire_from_mosi_to_miso_returns_the_data_even_at_full_speed) {
    for (unsigned sph = 0; sph <= SPH; sph += SPH) {
        rig_open(CHIP_RP2040);
        open_spi(sph | 15, 2, SSE);
        chip_listen(rig.chip, &(chip_listener_t){.edges = wire_mosi_to_miso});
        poke(SPI0 + DR, 0xc5a3);
        poke(SPI0 + DR, 0x5a01);
        while (peek(SPI0 + SR) & BSY) continue;
        assert_int_equal(peek(SPI0 + DR), 0xc5a3);
        assert_int_equal(peek(SPI0 + DR), 0x5a01);
        assert_false(peek(SPI0 + SR) & RNE);
    }
}

TEST(the_receiver_interrupts_at_half_full_times_out_and_overruns) {
    ON_BOTH_CHIPS {
        open_spi(7, 2, SSE | LOOPBACK);
        poke(SPI0 + IMSC, 2);
        poke(SPI0 + DR, 1);
        run(40);
        assert_int_equal(peek(SPI0 + RIS), 8);
        run(64);
        assert_true(irq_raised(0, BY_CHIP(18, 31)));
        for (unsigned i = 2; i <= 9; i++) poke(SPI0 + DR, i);
        run(400);
        assert_int_equal(peek(SPI0 + RIS), 15);
        poke(SPI0 + ICR, 3);
        assert_int_equal(peek(SPI0 + RIS), 12);
        for (unsigned i = 1; i <= 8; i++) assert_int_equal(peek(SPI0 + DR), i);
    }
}

TEST(dma_receives_what_it_sends) {
    rig_open(CHIP_RP2350);
    uint8_t *bytes = chip_memory(rig.chip, SRAM, 128);
    for (unsigned i = 0; i < 50; i++) bytes[i] = (uint8_t)(i * 5 + 1);
    open_spi(7, 2, SSE | LOOPBACK);
    poke(SPI0 + DMACR, 3);
    CONFIGURE(.n = 0, .from = SRAM, .to = SPI0 + DR, .count = 50, .size = 1, .read_step = 1,
              .paced = true, .treq = 24);
    CONFIGURE(.n = 1, .from = SPI0 + DR, .to = SRAM + 64, .count = 50, .size = 1, .write_step = 1,
              .paced = true, .treq = 25);
    trigger(3);
    run(1200);
    assert_memory_equal(bytes, bytes + 64, 50);
}

TEST(nothing_is_sent_without_clk_peri) {
    rig_open(CHIP_RP2040);
    poke(CLOCKS + 0x48, 0);
    open_spi(7, 2, SSE);
    poke(SPI0 + DR, 0x55);
    assert_true(at_rest());
    poke(CLOCKS + 0x48, 1 << 11 | 4 << 5); // from the crystal: 6 MHz, or 20.83 cycles a period
    run(300);
    assert_in_range(edge_cycle(SCK, 12) - edge_cycle(SCK, 0), 124, 126);
}

TEST(slave_mode_is_named_as_unmodelled) {
    rig_open(CHIP_RP2040);
    open_spi(7, 2, SSE | SLAVE);
    assert_true(diagnosed("unmodelled-register"));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(all_four_modes_send_the_msb_first),
        cmocka_unit_test(without_sph_the_select_pulses_between_words),
        cmocka_unit_test(with_sph_dma_keeps_the_clock_running_at_half_of_clk_peri),
        cmocka_unit_test(a_wire_from_mosi_to_miso_returns_the_data_even_at_full_speed),
        cmocka_unit_test(the_receiver_interrupts_at_half_full_times_out_and_overruns),
        cmocka_unit_test(dma_receives_what_it_sends),
        cmocka_unit_test(nothing_is_sent_without_clk_peri),
        cmocka_unit_test(slave_mode_is_named_as_unmodelled),
    };
    return RUN_ON_BOTH_ENGINES(tests);
}
