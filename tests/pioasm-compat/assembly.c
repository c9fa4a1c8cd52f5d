#include "tests/pioasm-compat/assembly.h"

#include <string.h>

static void release(void *file) { pioasm_free(file); }

const pioasm_file_t *assembled(const char *text) {
    problem_t problem;
    pioasm_file_t *file = pioasm_assemble("t.pio", text, strlen(text), 0, &problem);
    if (!file) fail_msg("%s", problem.text);
    return sandbox_keep(file, release);
}

const pioasm_program_t *program_of(const char *body) {
    return assembled(sandbox_printf(".program p\n%s", body))->programs;
}

const char *refusal(const char *text) {
    problem_t problem;
    if (pioasm_assemble("t.pio", text, strlen(text), 0, &problem)) fail_msg("accepted:\n%s", text);
    return sandbox_printf("%s", problem.text);
}
