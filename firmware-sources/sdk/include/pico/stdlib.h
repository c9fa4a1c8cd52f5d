// The headers that nearly every program wants.
#pragma once

#include "hardware/clocks.h"
#include "hardware/gpio.h"
#include "hardware/uart.h"
#include "pico.h"
#include "pico/stdio.h"
#include "pico/time.h"
