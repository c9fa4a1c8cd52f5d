// hard_assert() and the parameter checks.
#pragma once

#include "pico.h"
