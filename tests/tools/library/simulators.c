#include "tests/tools/library/simulators.h"

static void release(void *sim) { piolens_destroy(sim); }

piolens_t *new_simulator(const char *board) {
    piolens_t *sim = sandbox_keep(piolens_create(), release);
    if (board) assert_true(piolens_set_board(sim, board));
    return sim;
}

piolens_t *running(const char *board, const char *source) {
    piolens_t *sim = new_simulator(board);
    if (source) {
        write_file("main.c", sandbox_printf("#include <stdio.h>\n#include \"pico/stdlib.h\"\n"
                                            "#include \"hardware/sync.h\"\n%s\n",
                                            source));
        piolens_add_firmware(sim, "main.c");
    }
    if (!piolens_power_on(sim)) fail_msg("%s", piolens_error(sim));
    return sim;
}
