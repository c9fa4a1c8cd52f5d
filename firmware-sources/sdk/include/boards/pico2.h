// The Raspberry Pi Pico 2.
#pragma once

#define RASPBERRYPI_PICO2
#ifndef PICO_RP2350A
#define PICO_RP2350A 1
#endif
#ifndef PICO_FLASH_SIZE_BYTES
#define PICO_FLASH_SIZE_BYTES (4 * 1024 * 1024)
#endif
#include "piolens/pico_pins.h"
