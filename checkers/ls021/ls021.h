// The Sharp LS021B7DD02, a 240x320 memory LCD with 64 colours (docs/ls021.md).
#pragma once

#include "checkers/model.h"

extern const model_t ls021_model;
