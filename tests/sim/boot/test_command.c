// ELF and UF2 files through the command line.
#include "tests/sim/boot/bench.h"

// Starts the crystal and UART0 at 115200 baud, and echoes in capitals while GPIO16 is high.
static const char echo[] =
    "#define AT(rp2040, rp2350) (RP2350 ? rp2350 : rp2040)\n"
    "#define UART(offset) REG(AT(0x40034000, 0x40070000) + offset)\n"
    "void select(int pin, int function, int pad) {\n"
    "    REG(AT(0x40014004, 0x40028004) + 8 * pin) = function;\n"
    "    REG(AT(0x4001c004, 0x40038004) + 4 * pin) = pad;\n"
    "}\n"
    "int main(void) {\n"
    "    REG(AT(0x4000c000, 0x40020000)) = 0;\n"
    "    REG(AT(0x40024000, 0x40048000)) = 0xfabaa0;\n"
    "    while (!(REG(AT(0x40024004, 0x40048004)) >> 31));\n"
    "    REG(AT(0x40008030, 0x40010030)) = 2;\n"
    "    REG(AT(0x40008048, 0x40010048)) = 1 << 11;\n"
    "    select(0, 2, 0x50), select(1, 2, 0x58), select(16, 5, 0x54);\n"
    "    UART(0x24) = 6, UART(0x28) = 33, UART(0x2c) = 0x70, UART(0x30) = 0x301;\n"
    "    while (!(REG(0xd0000004) >> 16 & 1));\n"
    "    for (;;) {\n"
    "        while (UART(0x18) & 0x30);\n"
    "        UART(0) = UART(0) & ~0x20;\n"
    "    }\n"
    "}";

static const char *const boards[] = {"pico", "pico2"};

static void write_echo(chip_model_t model) {
    file_t elf = COMPILE(model, echo), uf2 = as_uf2(elf, model);
    write_bytes("my app.elf", elf.bytes, elf.length);
    write_bytes("my app.uf2", uf2.bytes, uf2.length);
    write_bytes("cut.uf2", uf2.bytes, uf2.length - 512);
    write_file("typed.txt", "abcdefghijklmnopqrstuvwxyzabcdefghijklmnopqrstuvwxyz");
}

TEST(both_formats_run_with_typing_and_a_driven_pin) {
    BOTH_CHIPS (model) {
        write_echo(model);
        for (int uf2 = 0; uf2 < 2; uf2++) {
            outcome_t run = PIOLENS("run", uf2 ? "my app.uf2" : "my app.elf", "--board",
                                    boards[model], "--uart-in", "typed.txt", "--pin", "16=1@20ms");
            assert_status(run, 0);
            assert_contains(run.out, "ABCDEFGHIJKLMNOPQRSTUVWXYZABCDEFGHIJKLMNOPQRSTUVWXYZ");
        }
    }
}

TEST(sigrok_decodes_the_uart_from_our_vcd) {
    require_program("sigrok-cli");
    write_echo(CHIP_RP2040);
    assert_status(PIOLENS("run", "my app.uf2", "--board", "pico", "--uart-in", "typed.txt", "--pin",
                          "16=1@20ms", "--vcd", "pins.vcd"),
                  0);
    outcome_t decoded = PROGRAM("sigrok-cli", "-i", "pins.vcd", "-I", "vcd:downsample=100", "-P",
                                "uart:rx=GPIO0:baudrate=115200", "-B", "uart=rx");
    assert_contains(decoded.out, "ABCDEFGHIJKLMNOPQRSTUVWXYZABCDEFGHIJKLMNOPQRSTUVWXY");
}

TEST(the_wrong_chip_and_a_cut_file_exit_with_2) {
    write_echo(CHIP_RP2350);
    outcome_t wrong = PIOLENS("run", "my app.elf", "--board", "pico");
    assert_status(wrong, 2);
    assert_contains(wrong.err, "wrong chip");
    outcome_t cut = PIOLENS("run", "cut.uf2", "--board", "pico2");
    assert_status(cut, 2);
    assert_contains(cut.err, "cut short");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        SANDBOX_TEST(both_formats_run_with_typing_and_a_driven_pin),
        SANDBOX_TEST(sigrok_decodes_the_uart_from_our_vcd),
        SANDBOX_TEST(the_wrong_chip_and_a_cut_file_exit_with_2),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
