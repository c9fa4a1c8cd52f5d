// The older name of pads_bank0.h.
#pragma once

#include "hardware/structs/pads_bank0.h"
