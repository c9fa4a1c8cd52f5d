// The Sitronix ST7789V and ST7789VW display controllers, on 4-line SPI.
#pragma once

#include "checkers/model.h"

extern const model_t st7789_model;
