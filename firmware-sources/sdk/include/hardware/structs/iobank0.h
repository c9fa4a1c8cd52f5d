// The older name of io_bank0.h.
#pragma once

#include "hardware/structs/io_bank0.h"
