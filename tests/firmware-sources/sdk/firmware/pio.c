#include "hardware/pio.h"
#include "check.h"
#include "programs.pio.h"

static void placement(void) {
    CHECK_EQUAL(pio_add_program(pio0, &invert_program), 28);
    CHECK_EQUAL(pio_add_program(pio0, &invert_program), 24);
    CHECK_EQUAL(pio_add_program(pio0, &fixed_program), 4);
    CHECK(!pio_can_add_program(pio0, &fixed_program));
    CHECK_EQUAL(pio_add_program(pio0, &fixed_program), PICO_ERROR_GENERIC);
    CHECK(!pio_can_add_program_at_offset(pio1, &fixed_program, 5));
    pio_remove_program(pio0, &invert_program, 28);
    CHECK_EQUAL(pio_add_program(pio0, &invert_program), 28);
    pio_clear_instruction_memory(pio0);

    static const uint16_t words[32];
    const pio_program_t whole = {.instructions = words, .length = 32, .origin = -1};
    CHECK_EQUAL(pio_add_program(pio0, &whole), 0);
    CHECK_EQUAL(pio_add_program(pio0, &invert_program), PICO_ERROR_INSUFFICIENT_RESOURCES);
    pio_remove_program(pio0, &whole, 0);
}

static void configuration(void) {
    pio_sm_config c = pio_get_default_sm_config();
    CHECK_EQUAL(c.clkdiv, 0x10000);
    CHECK_EQUAL(c.execctrl, 0x1f000);
    CHECK_EQUAL(c.shiftctrl, 0xc0000);
    CHECK_EQUAL(c.pinctrl, 0);
    sm_config_set_clkdiv(&c, 387.5f);
    CHECK_EQUAL(c.clkdiv, 387 << 16 | 128 << 8);
    sm_config_set_clkdiv(&c, 2.999f); // the nearest 256th
    CHECK_EQUAL(c.clkdiv, 3 << 16);
    sm_config_set_clkdiv_int_frac8(&c, 0, 0); // 65536
    CHECK_EQUAL(c.clkdiv, 0);
    sm_config_set_out_shift(&c, false, true, 32);
    sm_config_set_in_shift(&c, true, true, 7);
    sm_config_set_fifo_join(&c, PIO_FIFO_JOIN_RX);
    CHECK_EQUAL(c.shiftctrl, 0x80770000);
    sm_config_set_out_pins(&c, 6, 32);
    sm_config_set_set_pins(&c, 3, 5);
    sm_config_set_in_pins(&c, 9);
    sm_config_set_sideset_pins(&c, 17);
    sm_config_set_sideset(&c, 3, true, false);
    CHECK_EQUAL(c.pinctrl, 3u << 29 | 5 << 26 | 32 << 20 | 9 << 15 | 17 << 10 | 3 << 5 | 6);
    sm_config_set_mov_status(&c, STATUS_RX_LESSTHAN, 2);
    CHECK_EQUAL(c.execctrl, 0x4001f002 | BY_CHIP(0x10, 0x20));
}

static void encodings(void) {
    CHECK_EQUAL(pio_encode_jmp_y_dec(17), 0x0091);
    CHECK_EQUAL(pio_encode_wait_irq(true, true, 2), 0x20d2);
    CHECK_EQUAL(pio_encode_wait_pin(false, 3), 0x2023);
    CHECK_EQUAL(pio_encode_in(pio_null, 32), 0x4060);
    CHECK_EQUAL(pio_encode_out(pio_pc, 5), 0x60a5);
    CHECK_EQUAL(pio_encode_push(true, false), 0x8040);
    CHECK_EQUAL(pio_encode_pull(false, true), 0x80a0);
    CHECK_EQUAL(pio_encode_mov_not(pio_isr, pio_osr), 0xa0cf);
    CHECK_EQUAL(pio_encode_mov_reverse(pio_x, pio_status), 0xa035);
    CHECK_EQUAL(pio_encode_irq_clear(false, 7), 0xc047);
    CHECK_EQUAL(pio_encode_irq_wait(true, 1), 0xc031);
    CHECK_EQUAL(pio_encode_set(pio_pindirs, 31), 0xe09f);
    CHECK_EQUAL(pio_encode_nop() | pio_encode_sideset_opt(2, 1) | pio_encode_delay(3), 0xb742);
}

static void a_relocated_program_runs(void) {
    PIO pio;
    uint sm, offset;
    CHECK(pio_claim_free_sm_and_add_program(&invert_program, &pio, &sm, &offset));
    CHECK_EQUAL(pio_get_index(pio), NUM_PIOS - 1);
    CHECK_EQUAL(sm, 0);
    CHECK_EQUAL(pio_claim_unused_sm(pio, true), 1);
    pio_sm_config c = invert_program_get_default_config(offset);
    pio_sm_init(pio, sm, offset, &c);
    for (uint i = 0; i < 3; i++) pio_sm_put(pio, sm, 9);
    CHECK_EQUAL(pio_sm_get_tx_fifo_level(pio, sm), 3);
    pio_sm_drain_tx_fifo(pio, sm);
    pio_sm_set_enabled(pio, sm, true);
    for (uint32_t i = 0; i < 10; i++) {
        pio_sm_put_blocking(pio, sm, i);
        CHECK_EQUAL(pio_sm_get_blocking(pio, sm), ~i);
    }
    pio_sm_set_enabled(pio, sm, false);
    pio_remove_program_and_unclaim_sm(&invert_program, pio, sm, offset);
    CHECK(!pio_sm_is_claimed(pio, sm));
}

static void forced_pins(void) {
    for (uint pin = 2; pin < 14; pin++) pio_gpio_init(pio1, pin);
    uint32_t pinctrl = pio1->sm[2].pinctrl;
    pio_sm_set_consecutive_pindirs(pio1, 2, 2, 12, true);
    CHECK_EQUAL(pio1->dbg_padoe, 0x3ffc);
    pio_sm_set_pins(pio1, 2, 0x2aa8);
    pio_sm_set_pins_with_mask(pio1, 2, 0x0014, 0x003c);
    pio_sm_set_pindirs_with_mask(pio1, 2, 0, 1 << 13);
    busy_wait_us(1);
    CHECK_EQUAL(gpio_get_all() & 0x1ffc, 0x0a94);
    CHECK_EQUAL(pio1->dbg_padoe, 0x1ffc);
    CHECK_EQUAL(pio1->sm[2].pinctrl, pinctrl);
}

static void high_pins(void) {
#if NUM_BANK0_GPIOS > 32
    PIO pio;
    uint sm, offset;
    CHECK(!pio_claim_free_sm_and_add_program_for_gpio_range(&invert_program, &pio, &sm, &offset, 40,
                                                            2, false));
    CHECK(pio_claim_free_sm_and_add_program_for_gpio_range(&invert_program, &pio, &sm, &offset, 40,
                                                           2, true));
    CHECK_EQUAL(pio_get_gpio_base(pio), 16);
    pio_sm_config c = invert_program_get_default_config(offset);
    sm_config_set_out_pins(&c, 40, 2);
    sm_config_set_in_pins(&c, 20);
    CHECK_EQUAL(pio_sm_init(pio, sm, offset, &c), PICO_OK);
    CHECK_EQUAL(pio->sm[sm].pinctrl, 2 << 20 | 4 << 15 | 24);
    pio_gpio_init(pio, 40);
    pio_sm_set_consecutive_pindirs(pio, sm, 40, 1, true);
    pio_sm_set_pins_with_mask64(pio, sm, 1ull << 40, 1ull << 40);
    gpio_init(45);
    gpio_set_dir(45, GPIO_OUT);
    gpio_put(45, true);
    busy_wait_us(1);
    CHECK_EQUAL(gpio_get_all64() >> 32 & 0xffff, 1 << 8 | 1 << 13);
    sm_config_set_set_pins(&c, 3, 1);
    CHECK_EQUAL(pio_sm_set_config(pio, sm, &c), PICO_ERROR_BAD_ALIGNMENT);
#endif
}

int main(void) {
    stdio_init_all();
    placement();
    configuration();
    encodings();
    a_relocated_program_runs();
    forced_pins();
    high_pins();
    return done();
}
