// Both of the Pico SDK's stdio drivers are the host's terminal here.
#pragma once

#include "pico/stdio.h"
