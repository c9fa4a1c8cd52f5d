// What no register shows.
#pragma once

#include "sim/chip.h"

bool irq_line(const chip_t *chip, unsigned core, unsigned irq);
bool any_timer_set(const chip_t *chip);
unsigned masters_with_priority(const chip_t *chip);
uint32_t random_block_base(const chip_t *chip, uint64_t *seed);
