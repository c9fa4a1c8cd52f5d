#include <signal.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/outfile.h"
#include "tests/support/support.h"

static const char *folder_listing(void) { return PROGRAM("ls", "-A").out; }

TEST(the_old_file_stays_until_the_new_one_is_complete) {
    write_file("out", "old");
    outfile_t file;
    problem_t problem;
    assert_true(outfile_open(&file, "out", &problem));
    fputs("new", file.stream);
    fflush(file.stream);
    assert_string_equal(read_file("out", NULL), "old");
    assert_true(outfile_commit(&file, &problem));
    assert_string_equal(read_file("out", NULL), "new");
    assert_string_equal(folder_listing(), "out\n");
}

TEST(a_write_that_runs_out_of_room_loses_nothing) {
    write_file("out", "old");
    static const char bytes[100000];
    struct rlimit usual, small;
    getrlimit(RLIMIT_FSIZE, &usual);
    small = (struct rlimit){1000, usual.rlim_max};
    signal(SIGXFSZ, SIG_IGN);
    setrlimit(RLIMIT_FSIZE, &small);
    problem_t problem;
    bool written = outfile_write("out", bytes, sizeof bytes, &problem);
    setrlimit(RLIMIT_FSIZE, &usual);
    assert_false(written);
    assert_contains(problem.text, "cannot write out: File too large");
    assert_string_equal(read_file("out", NULL), "old");
    assert_string_equal(folder_listing(), "out\n");
}

TEST(a_pipe_is_written_and_not_replaced) {
    assert_int_equal(mkfifo("pipe", 0600), 0);
    problem_t problem;
    assert_true(outfile_probe("pipe", &problem));
    child_t reader = start_program((const char *[]){"cat", "pipe", NULL}, NULL);
    assert_true(outfile_write("pipe", "new", 3, &problem));
    assert_string_equal(finish_program(reader).out, "new");
    struct stat status;
    assert_true(stat("pipe", &status) == 0 && S_ISFIFO(status.st_mode));
}

TEST(a_link_and_the_permissions_are_kept) {
    write_file("real/out", "old");
    assert_int_equal(chmod("real/out", 0640), 0);
    assert_int_equal(symlink("real/out", "link"), 0);
    problem_t problem;
    assert_true(outfile_write("link", "new", 3, &problem));
    assert_string_equal(read_file("real/out", NULL), "new");
    struct stat status;
    assert_true(lstat("link", &status) == 0 && S_ISLNK(status.st_mode));
    assert_true(stat("link", &status) == 0 && (status.st_mode & 0777) == 0640);
}

TEST(a_probe_finds_a_bad_path_and_leaves_nothing) {
    problem_t problem;
    assert_false(outfile_probe("missing/out", &problem));
    assert_contains(problem.text, "cannot write missing/out: No such file");
    assert_false(outfile_probe(".", &problem));
    assert_true(outfile_probe("out", &problem));
    assert_string_equal(folder_listing(), "");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        SANDBOX_TEST(the_old_file_stays_until_the_new_one_is_complete),
        SANDBOX_TEST(a_write_that_runs_out_of_room_loses_nothing),
        SANDBOX_TEST(a_pipe_is_written_and_not_replaced),
        SANDBOX_TEST(a_link_and_the_permissions_are_kept),
        SANDBOX_TEST(a_probe_finds_a_bad_path_and_leaves_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
