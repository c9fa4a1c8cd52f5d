// `piolens asm` and its outputs. Names and layout are those that pioasm 2.2.0 writes.
#include <string.h>

#include "tests/pioasm-compat/assembly.h"

static const char source[] = ".define public LANES 2\n"
                             ".program bus ; 5 µs\n"
                             ".pio_version 1\n"
                             ".define public HOLD LANES + 1\n"
                             ".origin 4\n"
                             ".side_set 1 opt\n"
                             ".in 8 left auto 16\n"
                             ".out LANES right\n"
                             ".set 3\n"
                             ".fifo tx\n"
                             ".mov_status irq next set 3\n"
                             ".clock_div 2.5\n"
                             ".lang_opt python out_init = 0x10\n"
                             "    wait 1 gpio 40\n"
                             ".wrap_target\n"
                             "public top:\n"
                             "    out pins, LANES side 1 [HOLD]\n"
                             "    jmp !osre top\n"
                             ".wrap\n"
                             "    irq next 2\n"
                             "% c-sdk {\n"
                             "static int in_c;\n"
                             "%}\n"
                             "% python {\n"
                             "in_python = 1\n"
                             "%}";

static const char *output(const char *format) {
    write_file("my bus.pio", source);
    outcome_t run = PIOLENS("asm", "-o", format, "my bus.pio");
    assert_status(run, 0);
    assert_string_equal(run.err, "");
    return run.out;
}

TEST(the_c_header_has_words_defines_and_the_default_config) {
    const char *header = output("c-sdk");
    assert_contains(header, "#define LANES 2\n");
    assert_contains(header,
                    "#define bus_wrap_target 1\n#define bus_wrap 2\n#define bus_pio_version 1\n\n"
                    "#define bus_HOLD 3\n\n#define bus_offset_top 1u\n");
    assert_contains(header, "    0x2088, //  0: wait   1 gpio, 40\n"
                            "            //     .wrap_target\n"
                            "    0x7b02, //  1: out    pins, 2         side 1 [3]\n");
    assert_contains(header, ".length = 4,\n    .origin = 4,\n");
    assert_contains(header, ".used_gpio_ranges = 0x4\n");
    assert_contains(header, "    sm_config_set_in_pin_count(&c, 8);\n"
                            "    sm_config_set_in_shift(&c, 0, 1, 16);\n"
                            "    sm_config_set_out_pin_count(&c, 2);\n"
                            "    sm_config_set_out_shift(&c, 1, 0, 32);\n"
                            "    sm_config_set_set_pin_count(&c, 3);\n"
                            "    sm_config_set_sideset(&c, 2, true, false);\n"
                            "    sm_config_set_mov_status(&c, STATUS_IRQ_SET, 19);\n"
                            "    sm_config_set_fifo_join(&c, PIO_FIFO_JOIN_TX);\n"
                            "    sm_config_set_clkdiv_int_frac(&c, 2, 128);\n");
    assert_contains(header, "static int in_c;\n");
    assert_lacks(header, "in_python");
}

TEST(hex_has_a_word_on_each_line_and_takes_one_program) {
    assert_string_equal(output("hex"), "2088\n7b02\n00e1\nc01a\n");
    write_file("two.pio", ".program a\nnop\n.program b\nnop\n");
    assert_contains(PIOLENS("asm", "-o", "hex", "two.pio").err, "one program, but the file has 2");
    write_file("none.pio", "");
    assert_status(PIOLENS("asm", "-o", "hex", "none.pio"), 2);
}

TEST(json_is_json) {
    write_file("bus.json", output("json"));
    json_t *json = read_json("bus.json");
    assert_int_equal(json_number_at(json, "publicSymbols.LANES"), 2);
    assert_int_equal(json_number_at(json, "programs.0.publicSymbols.HOLD"), 3);
    assert_int_equal(json_number_at(json, "programs.0.publicLabels.top"), 1);
    assert_int_equal(json_number_at(json, "programs.0.sideset.size"), 2);
    assert_int_equal(json_number_at(json, "programs.0.wrap"), 2);
    assert_string_equal(json_text_at(json, "programs.0.instructions.1.hex"), "7B02");
}

TEST(python_uses_words_for_what_micropython_cannot_spell) {
    const char *script = output("python");
    assert_contains(script, "@rp2.asm_pio(out_init=16)\n"
                            "def bus():\n"
                            "    wait(1, gpio, 40)                     # 0\n"
                            "    wrap_target()\n"
                            "    label(\"1\")\n"
                            "    out(pins, 2)            .side(1) [3]  # 1\n"
                            "    jmp(not_osre, \"1\")                    # 2\n"
                            "    wrap()\n"
                            "    word(0xc01a)                          # 3\n");
    assert_contains(script, "in_python = 1\n");
    assert_lacks(script, "in_c");
}

TEST(pioasms_flags_work) {
    write_file("a.pio", ".program a\nmov pindirs, x\n");
    assert_status(PIOLENS("asm", "a.pio"), 2);
    assert_status(PIOLENS("asm", "-o", "hex", "-v", "1", "-p", "unused", "a.pio", "a.hex"), 0);
    assert_string_equal(read_file("a.hex", NULL), "a061\n");
    assert_contains(PIOLENS("asm", "--version").out, "2.2.0");
    assert_contains(PIOLENS("asm", "-?").out, "Usage: piolens asm");
    assert_status(PIOLENS("asm", "-v", "2", "a.pio"), 2);
    assert_contains(PIOLENS("asm", "-o", "a.pio.h", "a.pio").err,
                    "an output file goes after the input");
}

TEST(a_failure_loses_no_file) {
    write_file("bad.pio", ".program a\nnop [32]\n");
    write_file("out.h", "old");
    outcome_t run = PIOLENS("asm", "bad.pio", "out.h");
    assert_status(run, 2);
    assert_contains(run.err, "bad.pio:2:6: error:");
    assert_string_equal(read_file("out.h", NULL), "old");

    write_file("bus.pio", source);
    assert_status(PIOLENS("asm", "bus.pio", "./bus.pio"), 2);
    assert_string_equal(read_file("bus.pio", NULL), source);
    if (file_exists("/dev/full")) assert_status(PIOLENS("asm", "bus.pio", "/dev/full"), 2);
}

typedef struct {
    const char *mark;
    unsigned unit_bytes;
    bool big_endian, crlf;
} saving_t;

// Without a mark, the micro sign is saved as in Windows-1252.
static void save_as(const char *path, saving_t how) {
    uint8_t bytes[4 * sizeof source] = {0};
    size_t size = strlen(how.mark);
    memcpy(bytes, how.mark, size);
    for (const uint8_t *p = (const uint8_t *)source; *p; p++) {
        bool is_utf8 = how.unit_bytes == 1 && *how.mark;
        if (*p == 0xc2 && !is_utf8) continue;
        if (*p == '\n' && how.crlf) {
            bytes[size + how.big_endian] = '\r';
            size += how.unit_bytes;
        }
        bytes[size + how.big_endian] = *p;
        size += how.unit_bytes;
    }
    write_bytes(path, bytes, size);
}

TEST(a_file_gives_the_same_header_however_it_was_saved) {
    static const saving_t savings[] = {{"\xef\xbb\xbf", 1, false, true},
                                       {"\xff\xfe", 2, false, true},
                                       {"\xfe\xff", 2, true, false},
                                       {"", 1, false, true}};
    const char *clean = output("c-sdk");
    for (size_t i = 0; i < COUNT(savings); i++) {
        save_as("saved.pio", savings[i]);
        assert_string_equal(PIOLENS("asm", "saved.pio").out, clean);
    }
}

TEST(a_second_source_is_not_taken_for_the_output) {
    static const char *const names[] = {"b.pio", "main.c", "CMakeLists.txt"};
    write_file("a.pio", ".program a\nnop\n");
    for (size_t i = 0; i < COUNT(names); i++) {
        write_file(names[i], "mine");
        assert_status(PIOLENS("asm", "a.pio", names[i]), 2);
        assert_string_equal(read_file(names[i], NULL), "mine");
    }
    write_file("a.pio.h", "old");
    assert_status(PIOLENS("asm", "a.pio", "a.pio.h"), 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        SANDBOX_TEST(the_c_header_has_words_defines_and_the_default_config),
        SANDBOX_TEST(hex_has_a_word_on_each_line_and_takes_one_program),
        SANDBOX_TEST(json_is_json),
        SANDBOX_TEST(python_uses_words_for_what_micropython_cannot_spell),
        SANDBOX_TEST(pioasms_flags_work),
        SANDBOX_TEST(a_failure_loses_no_file),
        SANDBOX_TEST(a_second_source_is_not_taken_for_the_output),
        SANDBOX_TEST(a_file_gives_the_same_header_however_it_was_saved),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
