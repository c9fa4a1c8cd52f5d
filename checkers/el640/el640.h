// The Planar EL640.480-AM, for the table of models.
#pragma once

#include "checkers/model.h"

extern const model_t el640_model;
