// The older name of busctrl.h.
#pragma once

#include "hardware/structs/busctrl.h"
