#include <stdlib.h>
#include <string.h>

#include "common/strbuf.h"
#include "common/suggest.h"
#include "common/text.h"
#include "tests/support/support.h"

static void check_decoding(const char *bytes, size_t size, const char *expected) {
    text_t text;
    problem_t problem;
    assert_true(text_decode(bytes, size, "f", &text, &problem));
    assert_string_equal(text.chars, expected);
    assert_int_equal(text.length, strlen(expected));
    text_free(&text);
}
#define DECODES(literal, expected) check_decoding(literal, sizeof(literal) - 1, expected)

TEST(every_encoding_gives_the_same_text) {
    const char *expected = "1\u00b5\n";
    DECODES("1\xc2\xb5\n", expected);
    DECODES("\xef\xbb\xbf\x31\xc2\xb5\r\n", expected);
    DECODES("1\xb5\r", expected); // Latin-1
    DECODES("\xff\xfe\x31\0\xb5\0\r\0\n\0", expected);
    DECODES("\xfe\xff\0\x31\0\xb5", expected);
    DECODES("1\0\xb5\0", expected);
    DECODES("\0\x31\0\xb5", expected);
    DECODES("\xff\xfe\0\0\x31\0\0\0\xb5\0\0\0", expected);
    DECODES("\0\0\xfe\xff\0\0\0\x31\0\0\0\xb5", expected);
}

TEST(surrogate_pairs_are_joined_and_lone_ones_replaced) {
    DECODES("\xff\xfe\x3d\xd8\x00\xde", "\U0001F600\n");
    DECODES("\xff\xfe\x3d\xd8\x41\0", "\uFFFDA\n");
}

TEST(blank_lines_are_kept_and_an_empty_file_stays_empty) {
    DECODES("a\r\n\r\nb\r\rc", "a\n\nb\n\nc\n");
    DECODES("", "");
    DECODES("\xef\xbb\xbf", "");
}

TEST(a_zero_byte_is_refused_with_its_line) {
    text_t text;
    problem_t problem;
    assert_false(text_decode("ab\r\nc\nd\0", 8, "x.ini", &text, &problem));
    assert_contains(problem.text, "x.ini:3: not a text file");
}

TEST(nothing_is_split_between_the_chunks_of_a_long_file) {
    for (size_t shift = 0; shift < 7; shift++) {
        strbuf_t saved = {0}, clean = {0};
        strbuf_add_bytes(&saved, "xxxxxxx", shift);
        strbuf_add_bytes(&clean, "xxxxxxx", shift);
        for (int i = 0; i < 20000; i++) {
            strbuf_add(&saved, "a\U0001F600\r\n");
            strbuf_add(&clean, "a\U0001F600\n");
        }
        check_decoding(saved.chars, saved.length, clean.chars);
        strbuf_free(&saved);
        strbuf_free(&clean);
    }
}

TEST(a_file_over_the_limit_or_without_end_is_refused) {
    text_t text;
    problem_t problem;
    write_file("big", sandbox_printf("%2049s", ""));
    assert_false(text_read("big", 2048, &text, &problem));
    assert_contains(problem.text, "big: bigger than the limit of 2 kB");
    assert_false(text_read("/dev/zero", 1 << 20, &text, &problem));
    assert_contains(problem.text, "limit of 1 MB");
    assert_false(text_read(".", 2048, &text, &problem));
    assert_contains(problem.text, "Is a directory");
}

TEST(users_text_stays_text_in_xml) {
    strbuf_t xml = {0};
    strbuf_add_xml(&xml, "<a b='\"'>&\x01\xff\u00b5");
    assert_string_equal(xml.chars, "&lt;a b=&#39;&quot;&#39;&gt;&amp;\uFFFD\uFFFD\u00b5");
    strbuf_free(&xml);
}

TEST(a_shell_reads_a_quoted_word_back_as_it_was) {
    static const char *const words[] = {"plain", "", "a b", "it's", "$HOME `id` \\ \"*\"", "~"};
    for (size_t i = 0; i < sizeof words / sizeof *words; i++) {
        strbuf_t command = {0};
        strbuf_add(&command, "printf [%s] ");
        strbuf_add_shell(&command, words[i]);
        assert_string_equal(PROGRAM("sh", "-fc", command.chars).out,
                            sandbox_printf("[%s]", words[i]));
        strbuf_free(&command);
    }
}

TEST(the_nearest_word_is_suggested_only_if_it_is_near) {
    static const char *const known[] = {"thwBCK", "tlwBCK", "frames", "baseline"};
    assert_string_equal(suggest_nearest("THWBCK", known, 4), "thwBCK");
    assert_string_equal(suggest_nearest("farmes", known, 4), "frames");
    assert_string_equal(suggest_nearest("base", known, 4), "baseline");
    assert_null(suggest_nearest("colour", known, 4));
    assert_null(suggest_nearest("", known, 4));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_encoding_gives_the_same_text),
        cmocka_unit_test(surrogate_pairs_are_joined_and_lone_ones_replaced),
        cmocka_unit_test(blank_lines_are_kept_and_an_empty_file_stays_empty),
        cmocka_unit_test(a_zero_byte_is_refused_with_its_line),
        cmocka_unit_test(nothing_is_split_between_the_chunks_of_a_long_file),
        SANDBOX_TEST(a_file_over_the_limit_or_without_end_is_refused),
        cmocka_unit_test(users_text_stays_text_in_xml),
        SANDBOX_TEST(a_shell_reads_a_quoted_word_back_as_it_was),
        cmocka_unit_test(the_nearest_word_is_suggested_only_if_it_is_near),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
