// Both of the Pico SDK's stdio drivers are the host's terminal here.
#pragma once

#include "hardware/uart.h"
#include "pico/stdio.h"
