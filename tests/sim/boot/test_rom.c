// The ROM's functions, found and called by firmware as the datasheets say (RP2040 2.8.3;
// RP2350 5.4).
#include <string.h>

#include "tests/sim/boot/bench.h"

#define SRAM 0x20020000u
#define FLASH 0x10100000u

// Calls `target` with `registers` whenever the test sets it, and leaves r0 to r3 there.
static const char caller[] = "volatile uint32_t target, registers[4];\n"
                             "int main(void) {\n"
                             "    for (;;) {\n"
                             "        while (!target);\n"
                             "        __asm__ volatile(\"ldm %0!, {r0-r3}; blx %1; sub %0, #16; "
                             "stm %0!, {r0-r3}; sub %0, #16\"\n"
                             "            :: \"l\"(registers), \"l\"(target) : \"r0\", \"r1\", "
                             "\"r2\", \"r3\", \"ip\", \"lr\", \"memory\");\n"
                             "        target = 0;\n"
                             "    }\n"
                             "}";

static chip_model_t booted_model;

static void boot_caller(chip_model_t model) {
    booted_model = model;
    boot(COMPILE(model, caller, .in_ram = true), model);
}

static uint64_t call(uint32_t function, uint32_t r0, uint32_t r1, uint32_t r2, uint32_t r3) {
    uint32_t *registers = variable("registers");
    memcpy(registers, (uint32_t[]){r0, r1, r2, r3}, 16);
    *variable("target") = function;
    run_ms(1000);
    return registers[0] | (uint64_t)registers[1] << 32;
}

static uint32_t rom_value(uint32_t address, size_t size) {
    uint32_t value = 0;
    memcpy(&value, chip_memory(bench.chip, address, size), size);
    return value;
}

static uint32_t look_up(const char *code, bool data) {
    uint32_t number = (uint32_t)(code[0] | code[1] << 8);
    if (booted_model == CHIP_RP2350)
        return (uint32_t)call(rom_value(0x16, 2), number, data ? 0x40 : 4, 0, 0);
    return (uint32_t)call(rom_value(0x18, 2), rom_value(data ? 0x16 : 0x14, 2), number, 0, 0);
}

static uint32_t call_code(const char *code, uint32_t r0, uint32_t r1, uint32_t r2, uint32_t r3) {
    return (uint32_t)call(look_up(code, false), r0, r1, r2, r3);
}

TEST(each_rom_has_its_magic_and_names_what_it_lacks) {
    BOTH_CHIPS (model) {
        boot_caller(model);
        assert_int_equal(rom_value(0x10, 3), model == CHIP_RP2040 ? 0x01754d : 0x02754d);
        assert_int_not_equal(look_up("GR", true), 0);
        assert_false(diagnosed("unmodelled-call"));
        assert_int_equal(look_up("??", false), 0);
        assert_true(diagnosed("unmodelled-call"));
    }
}

TEST(the_bit_helpers_count_and_reverse) {
    boot_caller(CHIP_RP2040);
    assert_int_equal(call_code("P3", 0xf0100001, 0, 0, 0), 6);
    assert_int_equal(call_code("R3", 0x12345678, 0, 0, 0), 0x1e6a2c48);
    assert_int_equal(call_code("L3", 0x00010000, 0, 0, 0), 15);
    assert_int_equal(call_code("T3", 0x00010000, 0, 0, 0), 16);
    assert_int_equal(call_code("L3", 0, 0, 0, 0), 32);
    assert_int_equal(call_code("T3", 0, 0, 0, 0), 32);
}

TEST(copying_and_filling_match_the_c_library_at_every_alignment) {
    boot_caller(CHIP_RP2040);
    uint32_t copy = look_up("MC", false), fill = look_up("MS", false);
    uint8_t *memory = chip_memory(bench.chip, SRAM, 128), expected[128];
    for (unsigned shape = 0; shape < 16 * 40; shape++) {
        unsigned to = shape % 4, from = 64 + shape / 4 % 4, length = shape / 16;
        for (unsigned i = 0; i < 128; i++) memory[i] = expected[i] = (uint8_t)(i + 1);
        memcpy(expected + to, expected + from, length);
        memset(expected + from, 0xa5, length);
        assert_int_equal((uint32_t)call(copy, SRAM + to, SRAM + from, length, 0), SRAM + to);
        assert_int_equal((uint32_t)call(fill, SRAM + from, 0x1a5, length, 0), SRAM + from);
        assert_memory_equal(memory, expected, sizeof expected);
    }
}

typedef struct {
    uint32_t offset;
    uint64_t a, b, result;
} sum_t;

TEST(floats_round_flush_and_clamp_as_documented) {
    const sum_t sums[] = {
        {0x00, 0x3f800000, 0x33800000, 0x3f800000}, // 1 + 2^-24 is a tie, and goes to even
        {0x04, 0x3f800000, 0x40000000, 0xbf800000}, // 1 - 2
        {0x08, 0x00800000, 0x3f000000, 0},          // a denormal result is zero
        {0x08, 0x00400000, 0x7f000000, 0},          // and so is a denormal operand
        {0x0c, 0x3f800000, 0x40400000, 0x3eaaaaab}, // 1 / 3
        {0x0c, 0, 0, 0x7f800000},                   // there are no NaNs
        {0x18, 0x40000000, 0, 0x3fb504f3},          // the root of 2
        {0x18, 0xbf800000, 0, 0xff800000},          // and of -1
        {0x1c, 0xbfc00000, 0, 0xfffffffe},          // -1.5 rounds down
        {0x1c, 0x4f800000, 0, 0x7fffffff},          // 2^32 clamps
        {0x20, 0x3f000000, 16, 0x8000},             // the datasheet's example
        {0x24, 0xbf800000, 0, 0},                   // -1, unsigned
        {0x30, 0xffff8000, 16, 0xbf000000},         // -0.5 in fixed point
        {0x34, 0xffffffff, 0, 0x4f800000},          // 2^32 - 1
        {0x3c, 0, 0, 0x3f800000},                   // cos 0
        {0x4c, 0x3f800000, 0, 0x402df854},          // e
        {0x50, 0x40000000, 0, 0x3f317218},          // ln 2
        {0x54, 0xbf800000, 0, 0xffffffff},          // -1 < 0
        {0x58, 0, 0xbf800000, 0x40490fdb},          // pi
        {0x64, 1, 0x80000080, 0x5f000001},          // 2^63 + 2^39 + 1 is just above a tie
    };
    boot_caller(CHIP_RP2040);
    uint32_t table = look_up("SF", true);
    for (const sum_t *sum = sums; sum < sums + sizeof sums / sizeof *sums; sum++)
        assert_int_equal((uint32_t)call(rom_value(table + sum->offset, 4), sum->a, sum->b, 0, 0),
                         sum->result);
    assert_int_equal(call(rom_value(table + 0x48, 4), 0, 0, 0, 0), 0x3f80000000000000); // sin, cos
    assert_int_equal(call(rom_value(table + 0x7c, 4), 0xbfc00000, 0, 0, 0), 0xbff8000000000000);
}

TEST(doubles_use_pairs_of_registers) {
    const sum_t sums[] = {
        {0x00, 0x3fb999999999999a, 0x3fc999999999999a, 0x3fd3333333333334}, // 0.1 + 0.2
        {0x0c, 0x3ff0000000000000, 0x4008000000000000, 0x3fd5555555555555}, // 1 / 3
        {0x18, 0x4000000000000000, 0, 0x3ff6a09e667f3bcd},                  // the root of 2
        {0x2c, 0xfffffffe, 0, 0xc000000000000000},                          // -2
        {0x60, 0x300000000, 33, 0x3ff8000000000000},                        // 1.5 in fixed point
        {0x6c, 0xc3e0000000000001, 0, 0x8000000000000000},                  // below -2^63
        {0x70, 0xbfe0000000000000, 40, 0xffffff8000000000},                 // -0.5
        {0x74, 0x43f0000000000000, 0, 0xffffffffffffffff},                  // 2^64
    };
    boot_caller(CHIP_RP2040);
    uint32_t table = look_up("SD", true);
    for (const sum_t *sum = sums; sum < sums + sizeof sums / sizeof *sums; sum++)
        assert_int_equal(
            call(rom_value(table + sum->offset, 4), sum->a, sum->a >> 32, sum->b, sum->b >> 32),
            sum->result);
}

static uint64_t cycles_in(uint32_t function) {
    uint32_t *target = variable("target");
    uint64_t cycles = 0;
    for (*target = function; *target && cycles < 10000; cycles++) chip_run_cycles(bench.chip, 1);
    return cycles;
}

// The datasheet's means for _dadd and _dsin are 91 and 1618 cycles.
TEST(a_function_takes_its_documented_time) {
    boot_caller(CHIP_RP2040);
    uint32_t table = look_up("SD", true);
    cycles_in(rom_value(table, 4)); // an idle chip may leave its core ahead of its time
    uint64_t difference = cycles_in(rom_value(table + 0x40, 4)) - cycles_in(rom_value(table, 4));
    assert_in_range(difference, 1618 - 91 - 10, 1618 - 91 + 10);
}

TEST(programming_flash_only_clears_bits_until_it_is_erased) {
    BOTH_CHIPS (model) {
        boot_caller(model);
        uint8_t *data = chip_memory(bench.chip, SRAM, 256),
                *flash = chip_memory(bench.chip, FLASH, 256);
        for (data[255] = 0x3c; data[255] < 0x80; data[255] *= 2)
            call_code("RP", 1 << 20, SRAM, 256, 0);
        assert_int_equal(flash[255], 0x3c & 0x78);
        call_code("RE", 1 << 20, 4096, 1 << 16, 0xd8);
        assert_int_equal(flash[255], 0xff);
        call_code("RE", 0xfff000, 8192, 1 << 16, 0xd8);
        assert_int_equal(run_ms(1), CHIP_FAULTED);
    }
}

TEST(code_that_has_been_reprogrammed_is_the_code_that_runs) {
    BOTH_CHIPS (model) {
        boot_caller(model);
        for (uint8_t answer = 1; answer <= 2; answer++) {
            const uint8_t code[] = {answer, 0x20, 0x70, 0x47}; // movs r0, #answer; bx lr
            memcpy(chip_memory(bench.chip, SRAM, sizeof code), code, sizeof code);
            call_code("RE", 1 << 20, 4096, 1 << 16, 0xd8);
            call_code("RP", 1 << 20, SRAM, 256, 0);
            call_code("FC", 0, 0, 0, 0);
            assert_int_equal((uint32_t)call(FLASH | 1, 0, 0, 0, 0), answer);
        }
    }
}

TEST(the_rp2350_reports_on_itself_and_checks_its_arguments) {
    boot_caller(CHIP_RP2350);
    assert_int_equal(call_code("GS", SRAM, 9, 0x11, 0), 8);
    assert_int_equal(rom_value(SRAM, 4), 0x11);
    assert_int_equal(call_code("GS", SRAM, 3, 0x01, 0), -13u);
    assert_int_equal(call_code("FO", 2 << 16, FLASH, 4, SRAM), 0);
    assert_int_equal(rom_value(SRAM, 4), UINT32_MAX);
    assert_int_equal(call_code("FO", 0, FLASH + 1, 4096, 0), -11u);
    call_code("RB", 2, 10, 0, 0);
    assert_int_equal(run_ms(1), CHIP_EXITED);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        SANDBOX_TEST(each_rom_has_its_magic_and_names_what_it_lacks),
        SANDBOX_TEST(the_bit_helpers_count_and_reverse),
        SANDBOX_TEST(copying_and_filling_match_the_c_library_at_every_alignment),
        SANDBOX_TEST(floats_round_flush_and_clamp_as_documented),
        SANDBOX_TEST(doubles_use_pairs_of_registers),
        SANDBOX_TEST(a_function_takes_its_documented_time),
        SANDBOX_TEST(programming_flash_only_clears_bits_until_it_is_erased),
        SANDBOX_TEST(code_that_has_been_reprogrammed_is_the_code_that_runs),
        SANDBOX_TEST(the_rp2350_reports_on_itself_and_checks_its_arguments),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
