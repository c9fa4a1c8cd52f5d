// Any text either assembles and gives every output, or is refused with a message.
#include <stdlib.h>
#include <string.h>

#include "pioasm-compat/pioasm.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void check_program(const pioasm_program_t *program) {
    if (program->length &&
        (program->wrap >= program->length || program->wrap_target >= program->length))
        abort();
    for (unsigned i = 0; i < program->length; i++)
        if (!pioasm_disassemble(program->code[i].word, program->side_set).text[0]) abort();
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    problem_t problem = {{0}};
    pioasm_file_t *file = pioasm_assemble("fuzz.pio", (const char *)data, size, size & 1, &problem);
    if (!file) {
        if (!strstr(problem.text, "error: ")) abort();
        return 0;
    }
    for (size_t i = 0; i < file->program_count; i++) check_program(&file->programs[i]);
    for (int format = PIOASM_C_SDK; format <= PIOASM_PYTHON; format++)
        free(pioasm_output(file, (pioasm_format_t)format, &problem));
    pioasm_free(file);
    return 0;
}
