// The Raspberry Pi Pico.
#pragma once

#define RASPBERRYPI_PICO
#ifndef PICO_FLASH_SIZE_BYTES
#define PICO_FLASH_SIZE_BYTES (2 * 1024 * 1024)
#endif
#include "piolens/pico_pins.h"
