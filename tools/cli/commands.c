#include "tools/cli/commands.h"

// In the order of `piolens --help`.
const command_t commands[] = {
    {"asm", command_asm, "assemble PIO programs, as pioasm does"},
    {0},
};
