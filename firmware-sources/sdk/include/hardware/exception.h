// Installs handlers for the core's own exceptions, such as SysTick.
#pragma once

#include "hardware/structs/scb.h"

enum exception_number {
    NMI_EXCEPTION = 2,
    HARDFAULT_EXCEPTION = 3,
    SVCALL_EXCEPTION = 11,
    PENDSV_EXCEPTION = 14,
    SYSTICK_EXCEPTION = 15,
};

typedef void (*exception_handler_t)(void);

static inline exception_handler_t exception_get_vtable_handler(enum exception_number num) {
    return ((volatile exception_handler_t *)scb_hw->vtor)[num];
}
static inline void exception_restore_handler(enum exception_number num,
                                             exception_handler_t handler) {
    ((volatile exception_handler_t *)scb_hw->vtor)[num] = handler;
}
static inline exception_handler_t exception_set_exclusive_handler(enum exception_number num,
                                                                  exception_handler_t handler) {
    exception_handler_t old = exception_get_vtable_handler(num);
    exception_restore_handler(num, handler);
    return old;
}
