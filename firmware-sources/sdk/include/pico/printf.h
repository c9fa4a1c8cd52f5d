// printf() is declared with the rest of stdio.
#pragma once

#include "pico/stdio.h"
