#include "tools/cli/commands.h"

// In the order of `piolens --help`.
const command_t commands[] = {
    {0},
};
