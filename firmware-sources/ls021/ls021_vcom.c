// VCOM (with VB) and its inverse VA: 60 Hz square waves from the PWM.
#include "hardware/clocks.h"
#include "hardware/gpio.h"
#include "hardware/pwm.h"
#include "pico/time.h"

#include "ls021_private.h"

enum { VCOM_HZ = 60, POLL_US = 500 };

static uint32_t slices_of(const ls021_config_t *config) {
    return 1u << pwm_gpio_to_slice_num(config->vcom_pin) |
           1u << pwm_gpio_to_slice_num(config->va_pin);
}

// VA is high in the first half of a period, and VCOM in the second.
static void set_up_pin(const ls021_t *panel, unsigned pin, unsigned divider) {
    bool vcom_on_a = pwm_gpio_to_channel(panel->config.vcom_pin) == PWM_CHAN_A;
    unsigned slice = pwm_gpio_to_slice_num(pin), half = panel->vcom_period / 2;
    bool has_vcom = slice == pwm_gpio_to_slice_num(panel->config.vcom_pin);
    pwm_config config = pwm_get_default_config();
    pwm_config_set_clkdiv_int(&config, divider);
    pwm_config_set_wrap(&config, panel->vcom_period - 1);
    pwm_config_set_output_polarity(&config, has_vcom && vcom_on_a, has_vcom && !vcom_on_a);
    pwm_init(slice, &config, false);
    pwm_set_both_levels(slice, half, half);
}

void ls021_vcom_start(ls021_t *panel) {
    const ls021_config_t *config = &panel->config;
    uint32_t cycles = clock_get_hz(clk_sys) / VCOM_HZ, divider = cycles / UINT16_MAX + 1;
    panel->vcom_period = (uint16_t)(cycles / divider & ~1u);
    set_up_pin(panel, config->vcom_pin, divider);
    set_up_pin(panel, config->va_pin, divider);
    hw_set_bits(&pwm_hw->en, slices_of(config)); // in one cycle, and leaving other slices alone
    gpio_set_function(config->va_pin, GPIO_FUNC_PWM);
    gpio_set_function(config->vcom_pin, GPIO_FUNC_PWM);
}

// Hands a pin back to the SIO, which holds it low, early in the half period that starts at `from`.
static void stop_pin(const ls021_t *panel, unsigned pin, unsigned from) {
    unsigned slice = pwm_gpio_to_slice_num(pin);
    while (pwm_get_counter(slice) - from >= panel->vcom_period / 4u) sleep_us(POLL_US);
    gpio_set_function(pin, GPIO_FUNC_SIO);
}

// Each stops while it is low, so that no pulse is cut short.
void ls021_vcom_stop(const ls021_t *panel) {
    stop_pin(panel, panel->config.vcom_pin, 0);
    stop_pin(panel, panel->config.va_pin, panel->vcom_period / 2);
    hw_clear_bits(&pwm_hw->en, slices_of(&panel->config));
}
