// The XPT2046 touch controller, and the ADS7846 that it copies.
#pragma once

#include "checkers/model.h"

extern const model_t xpt2046_model;
