// What only the RP2350's cores have: exclusives between cores, and the GPIO, redundancy and
// double-precision coprocessors. The host's IEEE 754 arithmetic is the reference for the last.
#include <float.h>
#include <math.h>
#include <string.h>

#include "common/random.h"
#include "sim/cpu/coprocessor.h"
#include "tests/sim/cpu/rig.h"

TEST(two_cores_lose_no_exclusive_increment) {
    chip_t *chip = rig_new(CHIP_RP2350, "ldr r0, =DATA; movs r4, 200\n"
                                        "1: ldaex r1, [r0]; adds r1, 1; stlex r2, r1, [r0]\n"
                                        "add r5, r2; cmp r2, 0; bne 1b; subs r4, 1; bne 1b; b .");
    rig_start(chip, 1, RIG_CODE);
    assert_int_equal(chip_run(chip, 1000000000), CHIP_IDLE);
    assert_int_equal(rig_word(chip, RIG_DATA), 400);
    assert_true(reg(chip, 5) + cpu_register(chip->cpu[1], 5) > 0); // they did collide
}

TEST(an_exclusive_store_needs_an_unbroken_reservation) {
    chip_t *chip =
        rig_run(CHIP_RP2350, "vector 11, 1f; ldr r0, =DATA; movs r7, 7\n"
                             "ldrexb r1, [r0]; strexb r2, r7, [r0]; strexb r3, r0, [r0]\n"
                             "ldrex r1, [r0]; clrex; strex r4, r0, [r0]\n"
                             "ldrex r1, [r0]; svc 0; strex r5, r0, [r0]\n"
                             "tt r6, r0; bkpt 0; 1: bx lr");
    assert_int_equal(reg(chip, 2), 0);
    for (unsigned n = 3; n <= 5; n++) assert_int_equal(reg(chip, n), 1);
    assert_int_equal(rig_word(chip, RIG_DATA), 7);
    assert_true(bit(reg(chip, 6), 22)); // Secure
}

TEST(the_gpio_coprocessor_writes_sio) {
    static const struct {
        const char *code; // with r2 = 6, r3 = 1, r4 = 34, and both halves of OUT at 3
        uint32_t low, high;
    } cases[] = {{"mcr p0, 0, r2, c0, c0", 6, 3},    {"mcr p0, 1, r2, c0, c1", 3, 5},
                 {"mcr p0, 2, r2, c0, c0", 7, 3},    {"mcrr p0, 3, r2, r3, c0", 1, 2},
                 {"mcrr p0, 4, r4, r3, c0", 3, 7},   {"mcrr p0, 4, r3, r2, c0", 1, 3},
                 {"mcr p0, 5, r2, c0, c0", 0x43, 3}, {"mcr p0, 7, r3, c0, c0", 1, 3},
                 {"mcrr p0, 6, r4, r2, c0", 3, 3},   {"mcrr p0, 8, r2, r3, c0", 3, 6},
                 {"mcr p0, 2, r2, c0, c4", 3, 3}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        chip_t *chip = rig_run(
            CHIP_RP2350, sandbox_printf("poke CPACR, 3; poke SIO + 0x10, 3; poke SIO + 0x14, 3\n"
                                        "movs r2, 6; movs r3, 1; movs r4, 34; %s\n"
                                        "ldrd r2, r3, [r0, -4]; mrrc p0, 0, r4, r5, c0\n"
                                        "mrc p0, 0, r6, c0, c4; ldr r7, [r0, 0x1c]",
                                        cases[i].code));
        assert_int_equal(reg(chip, 2), cases[i].low);
        assert_int_equal(reg(chip, 3), cases[i].high);
        assert_int_equal(reg(chip, 4), cases[i].low);
        assert_int_equal(reg(chip, 5), cases[i].high);
        assert_int_equal(reg(chip, 6), strstr(cases[i].code, "c4") ? 6 : 0);
        assert_int_equal(reg(chip, 7), reg(chip, 6));
    }
}

TEST(the_redundancy_coprocessor_is_seeded_and_passes_true_checks) {
    chip_t *chip = rig_run(CHIP_RP2350, "mrc p7, 1, apsr_nzcv, c0, c0, 0; mrs r4, apsr\n"
                                        "mrc p7, 0, r0, c1, c2, 1; mcr p7, 0, r0, c1, c2, 1\n"
                                        "ldr r0, =0xa500a500; mcr p7, 2, r0, c0, c0, 0\n"
                                        "mcr p7, 4, r0, c0, c5, 0; mcr p7, 5, r0, c0, c5, 1\n"
                                        "mcr p7, 5, r0, c0, c6, 1; mcrr p7, 7, r0, r0, c0");
    assert_int_equal(reg(chip, 4), 0xa0000000);
}

// ---- The DCP, driven with the sequences that the RP2350 datasheet's tables 109 to 112 outline.

typedef struct {
    dcp_t dcp;
    bool interrupted; // another user saves, uses and restores it before each instruction
} bench_t;

static uint64_t transfer(dcp_t *dcp, cp_transfer_t instruction) {
    assert_true(dcp_execute(dcp, &instruction));
    return instruction.data;
}

static uint64_t issue(bench_t *bench, form_t form, unsigned opc1, unsigned crm, uint64_t operand) {
    dcp_t *dcp = &bench->dcp;
    if (bench->interrupted) {
        uint64_t saved[3];
        for (unsigned i = 0; i < 3; i++)
            saved[i] = transfer(dcp, (cp_transfer_t){FORM_MRRC, .second = i < 2, .crm = 8 + i});
        assert_false(dcp->engaged);
        transfer(dcp, (cp_transfer_t){.form = FORM_CDP});
        for (unsigned i = 0; i < 3; i++)
            transfer(dcp, (cp_transfer_t){FORM_MCRR, .crm = i, .data = saved[i]});
    }
    return transfer(dcp, (cp_transfer_t){form, .opc1 = opc1, .crm = crm, .opc2 = (unsigned)operand,
                                         .data = operand});
}

static uint64_t pattern(double value) {
    uint64_t word;
    memcpy(&word, &value, sizeof word);
    return word;
}

static double flushed(double value) { return fabs(value) < DBL_MIN ? copysign(0, value) : value; }

static double random_double(uint64_t *seed) {
    static const double specials[] = {0, 1, 0.5, 2.5, INFINITY, NAN, DBL_MAX, DBL_MIN, DBL_MIN / 4};
    double value = ldexp((double)(random_next(seed) >> (11 + random_below(seed, 50))),
                         random_below(seed, 4) ? (int)random_below(seed, 60) - 50
                                               : (int)random_below(seed, 2000) - 1050);
    if (!random_below(seed, 4))
        value = specials[random_below(seed, sizeof specials / sizeof *specials)];
    return random_below(seed, 2) ? -value : value;
}

static void load_operands(bench_t *bench, double x, double y) {
    issue(bench, FORM_MCRR, 1, 0, pattern(x)); // WXUP
    issue(bench, FORM_MCRR, 1, 1, pattern(y)); // WYUP
}

static void assert_result(bench_t *bench, double expected) {
    issue(bench, FORM_CDP, 8, 0, 1); // NRDD
    assert_true(bench->dcp.engaged);
    uint64_t result = issue(bench, FORM_MRRC, 1, 0, 0);
    assert_false(bench->dcp.engaged);
    if (isnan(expected))
        assert_true(result << 1 > pattern(INFINITY) << 1);
    else if (fabs(expected) != DBL_MIN) // the host may have rounded a denormal up to this
        assert_int_equal(result, pattern(flushed(expected)));
}

TEST(the_dcp_gives_ieee_results_even_when_interrupted) {
    uint64_t seed = 1;
    for (unsigned i = 0; i < 5000; i++) {
        bench_t bench = {.interrupted = i & 1};
        double raw_x = random_double(&seed), raw_y = random_double(&seed);
        double x = flushed(raw_x), y = flushed(raw_y);
        for (unsigned subtract = 0; subtract < 2; subtract++) {
            load_operands(&bench, raw_x, raw_y);
            issue(&bench, FORM_CDP, 0, 1, 0);        // ADD0
            issue(&bench, FORM_CDP, 1, 1, subtract); // ADD1 or SUB1
            assert_result(&bench, subtract ? x - y : x + y);
        }

        load_operands(&bench, raw_x, raw_y);
        unsigned __int128 product = issue(&bench, FORM_MRRC, 0, 4, 0); // RXMS
        product *= issue(&bench, FORM_MRRC, 0, 5, 0);                  // RYMS
        issue(&bench, FORM_MCRR, 2, 0, (uint64_t)product);             // WXMS
        issue(&bench, FORM_MCRR, 3, 0, (uint64_t)(product >> 64));     // WXMO
        assert_result(&bench, x * y);

        load_operands(&bench, raw_x, raw_y);
        issue(&bench, FORM_MCRR, 4, 0, 0); // WXDD
        assert_result(&bench, x / y);

        load_operands(&bench, raw_x, raw_y);
        issue(&bench, FORM_CDP, 2, 1, 0);  // SQR0
        issue(&bench, FORM_MCRR, 5, 0, 0); // WXDQ
        assert_result(&bench, sqrt(x));

        load_operands(&bench, raw_x, raw_y);
        issue(&bench, FORM_CDP, 0, 1, 0);
        assert_int_equal(issue(&bench, FORM_MRC, 0, 0, 1) >> 28, // RCMP, as NZCV
                         (x == y) << 2 | (x >= y) << 1 | isunordered(x, y));
    }
}

TEST(the_dcp_converts_to_and_from_integers) {
    uint64_t seed = 2;
    for (unsigned i = 0; i < 5000; i++) {
        bench_t bench = {.interrupted = i & 1};
        double x = random_double(&seed);
        bool nearest = i & 2, is_unsigned = i & 4;
        if (isnan(x)) continue;
        issue(&bench, FORM_MCRR, 8, 0, pattern(x)); // WXDC
        issue(&bench, FORM_CDP, 0, 1, 0);
        issue(&bench, FORM_CDP, 1, 1, 0);
        issue(&bench, FORM_CDP, 8, 0, nearest ? 3 : 2); // NRDC or NTDC
        uint64_t integer = issue(&bench, FORM_MRC, 0, 3, is_unsigned);
        double expected = fmin(fmax(nearest ? nearbyint(x) : trunc(x), is_unsigned ? 0 : INT32_MIN),
                               is_unsigned ? (double)UINT32_MAX : INT32_MAX);
        assert_int_equal(integer, (uint32_t)(int64_t)expected);

        issue(&bench, FORM_MCRR, is_unsigned ? 6 : 7, 0, integer); // WXUC or WXIC
        issue(&bench, FORM_CDP, 0, 1, 0);
        issue(&bench, FORM_CDP, 1, 1, 1);
        assert_result(&bench, (double)(int64_t)expected);
    }
}

TEST(the_datasheets_dcp_addition_runs_on_the_core) {
    chip_t *chip = rig_run(CHIP_RP2350, "poke CPACR, 3 << 8; movs r0, 0; movs r2, 0\n"
                                        "ldr r1, =0x3ff80000; ldr r3, =0x40020000\n" // 1.5 and 2.25
                                        "mcrr p4, 1, r0, r1, c0; mcrr p4, 1, r2, r3, c1\n"
                                        "cdp p4, 0, c0, c0, c1, 0; cdp p4, 1, c0, c0, c1, 0\n"
                                        "cdp p4, 8, c0, c0, c0, 1; mrrc p4, 1, r0, r1, c0");
    assert_int_equal((uint64_t)reg(chip, 1) << 32 | reg(chip, 0), pattern(3.75));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        SANDBOX_TEST(two_cores_lose_no_exclusive_increment),
        SANDBOX_TEST(an_exclusive_store_needs_an_unbroken_reservation),
        SANDBOX_TEST(the_gpio_coprocessor_writes_sio),
        SANDBOX_TEST(the_redundancy_coprocessor_is_seeded_and_passes_true_checks),
        SANDBOX_TEST(the_dcp_gives_ieee_results_even_when_interrupted),
        SANDBOX_TEST(the_dcp_converts_to_and_from_integers),
        SANDBOX_TEST(the_datasheets_dcp_addition_runs_on_the_core),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
