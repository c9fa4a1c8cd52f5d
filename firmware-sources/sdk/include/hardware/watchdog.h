// The watchdog.
#pragma once

#include "hardware/structs/watchdog.h"

PICO_BEGIN_C
void watchdog_enable(uint32_t delay_ms, bool pause_on_debug);
void watchdog_disable(void);
void watchdog_update(void);
void watchdog_reboot(uint32_t pc, uint32_t sp, uint32_t delay_ms);
bool watchdog_caused_reboot(void);
bool watchdog_enable_caused_reboot(void);
PICO_END_C
