// Placement and attribute macros, panics, and the core's own state.
#pragma once

#include "pico/config.h"

#include "hardware/platform_defs.h"
#include "hardware/regs/addressmap.h"
#include "pico/types.h"

#ifndef __ASSEMBLER__
#include <sys/cdefs.h>

#ifdef __cplusplus
#define PICO_BEGIN_C extern "C" {
#define PICO_END_C }
#else
#define PICO_BEGIN_C
#define PICO_END_C
#endif

#define __isr
#define __force_inline inline __attribute__((always_inline))
#ifndef __weak
#define __weak __attribute__((weak))
#endif
#define __packed_aligned __packed __aligned(4)
#define __after_data(group) __attribute__((section(".after_data." group)))
#define __scratch_x(group) __attribute__((section(".scratch_x." group)))
#define __scratch_y(group) __attribute__((section(".scratch_y." group)))
#define __in_flash(group) __attribute__((section(".flashdata." group)))
#define __not_in_flash(group) __attribute__((section(".time_critical." group)))
#define __uninitialized_ram(name) __attribute__((section(".uninitialized_data." #name))) name
#define __not_in_flash_func(name) __not_in_flash(#name) name
#define __time_critical_func(name) __not_in_flash_func(name)
#define __no_inline_not_in_flash_func(name) __noinline __not_in_flash_func(name)
#define __fast_mul(a, b) ((a) * (b))
#define __compiler_memory_barrier() __asm__ volatile("" ::: "memory")
#define pico_default_asm(...) __asm__(".syntax unified\n" __VA_ARGS__)
#define pico_default_asm_volatile(...) __asm__ volatile(".syntax unified\n" __VA_ARGS__)
#define host_safe_hw_ptr(x) ((uintptr_t)(x))

#ifndef count_of
#define count_of(array) (sizeof(array) / sizeof((array)[0]))
#endif
#ifndef MAX
#define MAX(a, b) ((a) > (b) ? (a) : (b))
#endif
#ifndef MIN
#define MIN(a, b) ((b) > (a) ? (a) : (b))
#endif

// Fractional dividers round to the nearest step, or down when this is 0.
#ifndef PICO_CLKDIV_ROUND_NEAREST
#define PICO_CLKDIV_ROUND_NEAREST 1
#endif

// Parameter checks are off, as they are by default in the Pico SDK.
#define invalid_params_if(module, test) ((void)0)
#define valid_params_if(module, test) ((void)0)
#define hard_assert(condition, ...) ((condition) ? (void)0 : hard_assertion_failure())

PICO_BEGIN_C
void panic(const char *format, ...) __attribute__((noreturn));
void panic_unsupported(void) __attribute__((noreturn));
void hard_assertion_failure(void) __attribute__((noreturn));
PICO_END_C

static __force_inline void tight_loop_contents(void) {}
static __force_inline void __breakpoint(void) { __asm__ volatile("bkpt #0" ::: "memory"); }
static __force_inline uint get_core_num(void) { return *(volatile uint32_t *)SIO_BASE; }
static __force_inline int32_t __mul_instruction(int32_t a, int32_t b) { return a * b; }
static inline bool running_on_fpga(void) { return false; }

static __force_inline uint __get_current_exception(void) {
    uint ipsr;
    __asm__ volatile("mrs %0, ipsr" : "=l"(ipsr));
    return ipsr;
}

// A turn of the loop takes three cycles on both cores.
static inline void busy_wait_at_least_cycles(uint32_t cycles) {
    pico_default_asm_volatile("1: subs %0, #3\nbcs 1b" : "+l"(cycles) : : "cc", "memory");
}
#endif
