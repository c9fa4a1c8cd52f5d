// The float functions are newlib's and libgcc's.
#pragma once

#include <float.h>
#include <math.h>

#include "pico.h"
