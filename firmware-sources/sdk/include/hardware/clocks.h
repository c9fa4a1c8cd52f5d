// Sets up the clock generators and remembers their frequencies.
#pragma once

#include "hardware/structs/clocks.h"

#define KHZ 1000
#define MHZ 1000000

typedef clock_num_t clock_handle_t;

PICO_BEGIN_C
bool clock_configure(clock_handle_t clock, uint32_t src, uint32_t auxsrc, uint32_t src_hz,
                     uint32_t hz);
void clock_configure_undivided(clock_handle_t clock, uint32_t src, uint32_t auxsrc,
                               uint32_t src_hz);
void clock_configure_int_divider(clock_handle_t clock, uint32_t src, uint32_t auxsrc,
                                 uint32_t src_hz, uint32_t divider);
void clock_stop(clock_handle_t clock);
uint32_t clock_get_hz(clock_handle_t clock);
void clock_set_reported_hz(clock_handle_t clock, uint hz);
uint32_t frequency_count_khz(uint src);
// Puts a clock out on a pin that has a GPCK function.
void clock_gpio_init_int_frac16(uint gpio, uint src, uint32_t div_int, uint16_t div_frac16);

// These move clk_peri to the 48 MHz of the USB PLL, unless the project defines
// PICO_CLOCK_ADJUST_PERI_CLOCK_WITH_SYS_CLOCK.
void set_sys_clock_48mhz(void);
void set_sys_clock_pll(uint32_t vco_hz, uint post_div1, uint post_div2);
bool check_sys_clock_hz(uint32_t hz, uint *vco_hz, uint *post_div1, uint *post_div2);
bool check_sys_clock_khz(uint32_t khz, uint *vco_hz, uint *post_div1, uint *post_div2);
bool set_sys_clock_hz(uint32_t hz, bool required);
bool set_sys_clock_khz(uint32_t khz, bool required);
PICO_END_C

static inline void clock_gpio_init_int_frac8(uint gpio, uint src, uint32_t div_int,
                                             uint8_t div_frac8) {
    clock_gpio_init_int_frac16(gpio, src, div_int, (uint16_t)(div_frac8 << 8));
}
static inline void clock_gpio_init_int_frac(uint gpio, uint src, uint32_t div_int,
                                            uint8_t div_frac8) {
    clock_gpio_init_int_frac8(gpio, src, div_int, div_frac8);
}
static inline void clock_gpio_init(uint gpio, uint src, float div) {
    if (PICO_CLKDIV_ROUND_NEAREST) div += 0.5f / (1u << CLOCKS_CLK_GPOUT0_DIV_INT_LSB);
    uint32_t whole = (uint32_t)div;
    clock_gpio_init_int_frac16(gpio, src, whole, (uint16_t)((div - (float)whole) * 65536));
}
