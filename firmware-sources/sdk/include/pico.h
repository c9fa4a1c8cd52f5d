// What every header of the compact SDK starts from: types, the board, and the compiler's macros.
#pragma once

#include "pico/config.h"
#include "pico/error.h"
#include "pico/platform.h"
#include "pico/types.h"
#include "pico/version.h"
