// Words are worked out from RP2350 datasheet table 980. Where the datasheet is silent (precedence,
// synonyms, rounding), values are those that pioasm 2.2.0 gives.
#include <stdio.h>
#include <string.h>

#include "common/random.h"
#include "tests/pioasm-compat/assembly.h"

// Opcode, then bits 12:8, 7:5 and 4:0.
#define WORD(opcode, delay_side, selector, argument)                                               \
    ((opcode) << 13 | (delay_side) << 8 | (selector) << 5 | (argument))

typedef struct {
    const char *text;
    int32_t value;
} case_t;

static void check_last_words(const char *preamble, const case_t *cases, size_t count) {
    for (size_t i = 0; i < count; i++) {
        const pioasm_program_t *program =
            program_of(sandbox_printf("%s\n%s", preamble, cases[i].text));
        uint16_t word = program->code[program->length - 1].word;
        if (word != cases[i].value)
            fail_msg("%s: 0x%04x, not 0x%04x", cases[i].text, word, cases[i].value);
    }
}

TEST(version_0_instructions_have_the_datasheets_encodings) {
    static const case_t cases[] = {
        {"jmp 1", WORD(0, 0, 0, 1)},
        {"jmp !x 1", WORD(0, 0, 1, 1)},
        {"jmp x-- 0", WORD(0, 0, 2, 0)},
        {"jmp !y, 1", WORD(0, 0, 3, 1)},
        {"jmp y--, 1", WORD(0, 0, 4, 1)},
        {"jmp x!=y 1", WORD(0, 0, 5, 1)},
        {"jmp pin 1", WORD(0, 0, 6, 1)},
        {"jmp !osre 1", WORD(0, 0, 7, 1)},
        {"wait 0 gpio 31", WORD(1, 0, 0, 31)},
        {"wait 1 pin 9", WORD(1, 0, 5, 9)},
        {"wait 0 irq 7", WORD(1, 0, 2, 7)},
        {"wait 1 irq 3 rel", WORD(1, 0, 6, 0x13)},
        {"in pins, 1", WORD(2, 0, 0, 1)},
        {"in x, 32", WORD(2, 0, 1, 0)},
        {"in y, 31", WORD(2, 0, 2, 31)},
        {"in null, 2", WORD(2, 0, 3, 2)},
        {"in isr, 2", WORD(2, 0, 6, 2)},
        {"in osr, 2", WORD(2, 0, 7, 2)},
        {"out pins, 32", WORD(3, 0, 0, 0)},
        {"out x, 1", WORD(3, 0, 1, 1)},
        {"out y, 1", WORD(3, 0, 2, 1)},
        {"out null, 1", WORD(3, 0, 3, 1)},
        {"out pindirs, 1", WORD(3, 0, 4, 1)},
        {"out pc, 5", WORD(3, 0, 5, 5)},
        {"out isr, 1", WORD(3, 0, 6, 1)},
        {"out exec, 16", WORD(3, 0, 7, 16)},
        {"push", WORD(4, 0, 1, 0)},
        {"push noblock", WORD(4, 0, 0, 0)},
        {"push iffull block", WORD(4, 0, 3, 0)},
        {"pull", WORD(4, 0, 5, 0)},
        {"pull ifempty noblock", WORD(4, 0, 6, 0)},
        {"mov pins, osr", WORD(5, 0, 0, 7)},
        {"mov x, !pins", WORD(5, 0, 1, 0x08)},
        {"mov y, ::x", WORD(5, 0, 2, 0x11)},
        {"mov exec, y", WORD(5, 0, 4, 2)},
        {"mov pc, null", WORD(5, 0, 5, 3)},
        {"mov isr, ~status", WORD(5, 0, 6, 0x0d)},
        {"mov osr, isr", WORD(5, 0, 7, 6)},
        {"nop", WORD(5, 0, 2, 2)},
        {"irq 1", WORD(6, 0, 0, 1)},
        {"irq set 2", WORD(6, 0, 0, 2)},
        {"irq nowait 3", WORD(6, 0, 0, 3)},
        {"irq wait 4 rel", WORD(6, 0, 1, 0x14)},
        {"irq clear 7", WORD(6, 0, 2, 7)},
        {"set pins, 31", WORD(7, 0, 0, 31)},
        {"set x, 0", WORD(7, 0, 1, 0)},
        {"set y, 5", WORD(7, 0, 2, 5)},
        {"set pindirs, 1", WORD(7, 0, 4, 1)},
        {".word 0xbeef", 0xbeef},
    };
    check_last_words("nop", cases, COUNT(cases));
}

TEST(version_1_instructions_have_the_datasheets_encodings) {
    static const case_t cases[] = {
        {"wait 1 jmppin", WORD(1, 0, 7, 0)},         {"wait 0 jmppin + 3", WORD(1, 0, 3, 3)},
        {"wait 1 irq prev 2", WORD(1, 0, 6, 0x0a)},  {"wait 0 irq next, 2", WORD(1, 0, 2, 0x1a)},
        {"wait 1 gpio 47", WORD(1, 0, 4, 15)},       {"mov pindirs, ~null", WORD(5, 0, 3, 0x0b)},
        {"irq prev 5", WORD(6, 0, 0, 0x0d)},         {"irq next clear 5", WORD(6, 0, 2, 0x1d)},
        {"mov rxfifo[y], isr", WORD(4, 0, 0, 0x10)}, {"mov rxfifo[3], isr", WORD(4, 0, 0, 0x1b)},
        {"mov osr, rxfifo[y]", WORD(4, 0, 4, 0x10)}, {"mov osr, rxfifo[1]", WORD(4, 0, 4, 0x19)},
    };
    check_last_words(".pio_version 1\n.fifo putget", cases, COUNT(cases));
}

TEST(side_set_takes_the_top_bits_and_delay_the_rest) {
    static const case_t cases[] = {
        {"nop [31]", WORD(5, 31, 2, 2)},
        {".side_set 2\nnop side 2 [7]", WORD(5, 0x17, 2, 2)},
        {".side_set 2 opt\nnop [3] side 1", WORD(5, 0x17, 2, 2)},
        {".side_set 2 opt\nnop [3]", WORD(5, 0x03, 2, 2)},
        {".side_set 1 opt pindirs\nnop side 0", WORD(5, 0x10, 2, 2)},
        {".side_set 5\nnop side 21", WORD(5, 21, 2, 2)},
    };
    check_last_words("", cases, COUNT(cases));
}

TEST(other_spellings_mean_the_same) {
    static const case_t cases[] = {
        {"SET X 0B11", WORD(7, 0, 1, 3)},
        {"set x, 010", WORD(7, 0, 1, 10)},
        {"set x, ONE", WORD(7, 0, 1, 1)},
        {"jmp ~x zero", WORD(0, 0, 1, 0)},
        {"jmp x\u2212\u2212 0", WORD(0, 0, 2, 0)},
        {"wait pin, 2", WORD(1, 0, 5, 2)},
        {".side_set 1 optional\nnop sideset 1", WORD(5, 0x18, 2, 2)},
        {"nop /* two\nlines */ [1] // [2]\r\n; [3]", WORD(5, 1, 2, 2)},
    };
    check_last_words("", cases, COUNT(cases));
}

TEST(expressions_have_pioasms_precedence_not_cs) {
    static const case_t cases[] = {
        {"2 + 3 * 4", 14},
        {"10 - 3 - 2", 5},
        {"1 << 2 + 1", 8},
        {"2 * 3 & 1", 2},
        {"4 & 4 + 1", 5},
        {"1 | 2 & 4", 0},
        {"6 ^ 3 & 1", 1},
        {"-1 + 2", 1},
        {"-2 & 3", -2},
        {"8 / -2 * 2", -2},
        {"-7 / 2", -3},
        {"(0 - 8) >> 1", -4},
        {"::1", INT32_MIN},
        {"::1 + 1", 1 << 30},
        {"0x7fffffff + 1", INT32_MIN},
        {"(0x7fffffff + 1) / -1", INT32_MIN},
        {"1 << 32", 1},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        int32_t value =
            assembled(sandbox_printf(".define public A %s", cases[i].text))->symbols[0].value;
        if (value != cases[i].value)
            fail_msg("%s: %d, not %d", cases[i].text, value, cases[i].value);
    }
}

TEST(a_files_define_follows_each_programs_own_labels) {
    const pioasm_file_t *file = assembled(".define AFTER mark + 1\n.define UNUSED nowhere / 0\n"
                                          ".program a\nmark: jmp AFTER\nnop\n"
                                          ".program b\njmp AFTER\nmark: nop\nnop\n");
    assert_int_equal(file->programs[0].code[0].word, 1);
    assert_int_equal(file->programs[1].code[0].word, 2);
}

TEST(words_know_their_line_and_text) {
    const pioasm_program_t *program =
        program_of("/*\n*/\n% c-sdk {\nint i;\n%}\ntop: set x,  1 [2] ; why\n\n.word 3");
    assert_int_equal(program->code[0].line, 7);
    assert_string_equal(program->code[0].text, "set x,  1 [2]");
    assert_int_equal(program->code[1].line, 9);
}

TEST(a_program_wraps_whole_unless_it_says_otherwise) {
    const pioasm_program_t *whole = program_of("nop\nnop\nnop");
    assert_int_equal(whole->wrap_target, 0);
    assert_int_equal(whole->wrap, 2);
    const pioasm_program_t *part = program_of("nop\n.wrap_target\nnop\n.wrap\nnop");
    assert_int_equal(part->wrap_target, 1);
    assert_int_equal(part->wrap, 1);
}

TEST(a_version_holds_for_the_file_or_for_one_program) {
    const pioasm_file_t *file =
        assembled(".pio_version rp2350\n.program a\n.pio_version 0\n.program b\n");
    assert_int_equal(file->programs[0].pio_version, 0);
    assert_int_equal(file->programs[1].pio_version, 1);
}

TEST(a_dividers_fraction_is_cut_to_eight_bits) {
    const pioasm_program_t *program = program_of(".clock_div 1.3"); // 0.3 is 76.8 / 256
    assert_int_equal(program->divider_int, 1);
    assert_int_equal(program->divider_frac, 76);
}

TEST(doubtful_lines_get_pioasms_word_and_a_warning) {
    static const struct {
        const char *body, *warning;
        uint16_t word;
    } cases[] = {
        {"nop side 0", "top delay bit", WORD(5, 0x10, 2, 2)},
        {".pio_version 1\n.fifo txput\nmov rxfifo[5], isr", "index 5 means 1", WORD(4, 0, 0, 0x1d)},
        {".pio_version 1\n.fifo txget\nmov osr, ~rxfifo[y]", "operator is dropped",
         WORD(4, 0, 4, 0x10)},
        {".fifo rx\npull", "no TX FIFO", WORD(4, 0, 5, 0)},
        {".origin 32\n.word 1", "ends beyond", 1},
        {".mov_status irq set 1\n.word 1", "only on PIO version 1", 1},
        {".word 1\n/* nop", "never ends", 1},
        {".word 1\n% csdk {\n%}", "left out", 1},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        const pioasm_file_t *file = assembled(sandbox_printf(".program p\n%s", cases[i].body));
        assert_int_equal(file->programs[0].code[0].word, cases[i].word);
        assert_int_equal(file->warning_count, 1);
        assert_contains(file->warnings[0], cases[i].warning);
    }
}

TEST(disassembly_reads_like_source) {
    pioasm_side_set_t none = {0}, optional = {.count = 3, .optional = true};
    assert_string_equal(pioasm_disassemble(WORD(3, 0x17, 0, 0), optional).text,
                        "out pins, 32 side 1 [3]");
    assert_string_equal(pioasm_disassemble(WORD(3, 0x17, 0, 0), none).text, "out pins, 32 [23]");
    assert_string_equal(pioasm_disassemble(WORD(5, 0x01, 2, 2), optional).text, "nop [1]");
    assert_string_equal(pioasm_disassemble(WORD(7, 0, 3, 0), none).text, ".word 0xe060");
}

static void check_round_trip(uint16_t word, pioasm_side_set_t side_set) {
    pioasm_text_t line = pioasm_disassemble(word, side_set);
    if (line.text[0] == '.') side_set.count = 0; // a .word takes no side-set
    char text[512], directive[32] = "";
    if (side_set.count)
        snprintf(directive, sizeof directive, ".side_set %u %s", side_set.count - side_set.optional,
                 side_set.optional ? "opt" : "");
    int length = snprintf(text, sizeof text, ".program p\n.fifo %s\n%s\n%s\n",
                          strstr(line.text, "rxfifo") ? "putget" : "txrx", directive, line.text);
    for (unsigned i = 0; word >> 13 == 0 && i < (word & 31u); i++) // somewhere to jump to
        length += snprintf(text + length, sizeof text - (size_t)length, "nop side 0\n");
    problem_t problem;
    pioasm_file_t *file = pioasm_assemble("t.pio", text, (size_t)length, 1, &problem);
    if (!file)
        fail_msg("0x%04x: %s", word, problem.text);
    else if (file->programs[0].code[0].word != word)
        fail_msg("0x%04x is not %s", word, line.text);
    pioasm_free(file);
}

TEST(disassembly_assembles_to_the_same_word) {
    uint64_t seed = 1;
    for (unsigned i = 0; i < 8 * 256; i++) {
        uint16_t word = (uint16_t)WORD(i >> 8, random_below(&seed, 32), i >> 5 & 7, i & 31);
        unsigned count = random_below(&seed, 6);
        check_round_trip(
            word, (pioasm_side_set_t){.count = count, .optional = count && random_below(&seed, 2)});
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        SANDBOX_TEST(version_0_instructions_have_the_datasheets_encodings),
        SANDBOX_TEST(version_1_instructions_have_the_datasheets_encodings),
        SANDBOX_TEST(side_set_takes_the_top_bits_and_delay_the_rest),
        SANDBOX_TEST(other_spellings_mean_the_same),
        SANDBOX_TEST(expressions_have_pioasms_precedence_not_cs),
        SANDBOX_TEST(a_files_define_follows_each_programs_own_labels),
        SANDBOX_TEST(words_know_their_line_and_text),
        SANDBOX_TEST(a_program_wraps_whole_unless_it_says_otherwise),
        SANDBOX_TEST(a_version_holds_for_the_file_or_for_one_program),
        SANDBOX_TEST(a_dividers_fraction_is_cut_to_eight_bits),
        SANDBOX_TEST(doubtful_lines_get_pioasms_word_and_a_warning),
        SANDBOX_TEST(disassembly_reads_like_source),
        SANDBOX_TEST(disassembly_assembles_to_the_same_word),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
