// The board's settings. The builder names a project's own board header in PIOLENS_BOARD_HEADER.
#pragma once

// Lines of a board header that only the Pico SDK's CMake reads.
#define pico_board_cmake_set(name, value)
#define pico_board_cmake_set_default(name, value)

#ifdef PIOLENS_BOARD_HEADER
#include PIOLENS_BOARD_HEADER
#elif PICO_RP2350
#include "boards/pico2.h"
#else
#include "boards/pico.h"
#endif
