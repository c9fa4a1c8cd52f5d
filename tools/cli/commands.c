#include "tools/cli/commands.h"

// In the order of `piolens --help`.
const command_t commands[] = {
    {"build", command_build, "compile sources to an ELF or UF2"},
    {"asm", command_asm, "assemble PIO programs, as pioasm does"},
    {0},
};
