// Random bytes run as code, with the registers pointing at things that matter. The sanitizers are
// the main judge here.
#include <string.h>

#include "common/random.h"
#include "sim/cpu/coprocessor.h"
#include "tests/test.h"

#ifndef EFFORT
#define EFFORT 1 // multiplies the number of cases, for a longer run by hand
#endif

enum { CODE_BYTES = 0x10000 };

static uint32_t wild_word(uint64_t *seed) {
    static const uint32_t places[] = {SRAM_BASE,  0x20041ff0, 0x20081ff0, 0x10fffff0,
                                      0xe000e000, 0xe000e100, 0xe000e200, 0xe000ed00,
                                      0xe000ed80, 0xe000ef00, 0xffffffe0, 0};
    if (random_below(seed, 8) == 0) return (uint32_t)random_next(seed);
    return places[random_below(seed, sizeof places / sizeof *places)] + 4 * random_below(seed, 8) +
           (random_below(seed, 4) == 0);
}

static uint32_t wild_entry(uint64_t *seed) {
    return (SRAM_BASE + random_below(seed, CODE_BYTES)) | 1;
}

static void fill_memory(chip_t *chip, uint64_t *seed) {
    for (uint32_t i = 0; i < CODE_BYTES; i += 4) {
        uint32_t word = i < 4 * EXCEPTIONS ? wild_entry(seed) : (uint32_t)random_next(seed);
        memcpy(chip->bus.sram + i, &word, sizeof word);
    }
}

static void start_wildly(cpu_t *cpu, uint64_t *seed) {
    cpu_start(cpu, SRAM_BASE, SRAM_BASE + CODE_BYTES / 2, wild_entry(seed));
    for (unsigned n = 0; n < PC; n++)
        if (n != SP) cpu_set_register(cpu, n, wild_word(seed));
    cpu->context.system.cpacr = UINT32_MAX;
    cpu->context.nvic.enabled_irqs = random_next(seed) >> 32;
    cpu_set_irq(cpu, random_below(seed, 32), random_below(seed, 2), cpu->chip->now);
}

TEST(wild_code_ends_with_a_reason_or_at_the_limit) {
    uint64_t seed = 1;
    for (unsigned round = 0; round < 10 * EFFORT; round++) {
        chip_t *chip =
            chip_create(&(chip_config_t){.model = round & 1 ? CHIP_RP2350 : CHIP_RP2040});
        assert_non_null(chip);
        fill_memory(chip, &seed);
        for (unsigned i = 0; i < 5000; i++) {
            chip->halted = false;
            cpu_power_off(chip->cpu[1]);
            for (unsigned core = 0; core <= i % 2; core++) start_wildly(chip->cpu[core], &seed);
            uint64_t limit = chip_cycle(chip) + 200;
            if (chip_run_cycles(chip, 200) == CHIP_AT_LIMIT)
                assert_true(chip_cycle(chip) >= limit);
            else
                assert_true(strlen(chip_halt_info(chip)->reason) > 0);
        }
        chip_destroy(chip);
    }
}

TEST(init_clears_the_dcp_whatever_came_before) {
    uint64_t seed = 2;
    dcp_t dcp = {0};
    for (unsigned i = 0; i < 200000 * EFFORT; i++) {
        cp_transfer_t transfer = {.form = (form_t)random_below(&seed, FORM_MRRC + 1)};
        transfer.opc1 = random_below(&seed, 13);
        transfer.opc2 = random_below(&seed, 4);
        transfer.crm = random_below(&seed, 3);
        transfer.data = random_next(&seed);
        transfer.data >>= random_below(&seed, 2) * random_below(&seed, 64);
        dcp_execute(&dcp, &transfer);
    }
    assert_true(dcp_execute(&dcp, &(cp_transfer_t){.form = FORM_CDP}));
    assert_int_equal(dcp.x.mantissa | dcp.y.mantissa, 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(wild_code_ends_with_a_reason_or_at_the_limit),
        cmocka_unit_test(init_clears_the_dcp_whatever_came_before),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
