#include "hardware/clocks.h"
#include "check.h"
#include "hardware/pwm.h"
#include "hardware/resets.h"
#include "hardware/vreg.h"

// PWM counts clk_sys, and the timer counts the crystal.
static uint32_t measured_mhz(void) {
    pwm_config c = pwm_get_default_config();
    pwm_config_set_clkdiv(&c, 10);
    pwm_init(3, &c, true);
    busy_wait_us_32(1000);
    pwm_set_enabled(3, false);
    return (pwm_get_counter(3) + 25u) / 100;
}

static void check_pll(uint32_t khz, uint vco_mhz, uint post_div1, uint post_div2) {
    uint vco_hz = 0, first = 0, second = 0;
    CHECK(check_sys_clock_khz(khz, &vco_hz, &first, &second));
    CHECK_EQUAL(vco_hz, vco_mhz * MHZ);
    CHECK_EQUAL(first * 10 + second, post_div1 * 10 + post_div2);
}

int main(void) {
    CHECK_EQUAL(resets_hw->reset, 0);
    stdio_init_all();
    CHECK_EQUAL(clock_get_hz(clk_sys), BY_CHIP(125, 150) * MHZ);
    CHECK_EQUAL(clock_get_hz(clk_peri), BY_CHIP(125, 150) * MHZ);
    CHECK_EQUAL(clock_get_hz(clk_ref), 12 * MHZ);
    CHECK_EQUAL(clock_get_hz(clk_usb), 48 * MHZ);
    CHECK_EQUAL(measured_mhz(), BY_CHIP(125, 150));
    CHECK_RANGE(frequency_count_khz(CLOCKS_FC0_SRC_VALUE_CLK_ADC), 47999, 48001);

    check_pll(125000, 1500, 6, 2);
    check_pll(133000, 1596, 6, 2);
    check_pll(48000, 1440, 6, 5);
    check_pll(252000, 1512, 6, 1);
    CHECK(!set_sys_clock_khz(123457, false));

    vreg_set_voltage(VREG_VOLTAGE_1_20);
    CHECK(set_sys_clock_khz(200000, true));
    stdio_init_all();
    CHECK_EQUAL(clock_get_hz(clk_sys), 200 * MHZ);
    CHECK_EQUAL(clock_get_hz(clk_peri), 48 * MHZ);
    CHECK_EQUAL(measured_mhz(), 200);

    CHECK(clock_configure(clk_sys, CLOCKS_CLK_SYS_CTRL_SRC_VALUE_CLKSRC_CLK_SYS_AUX,
                          CLOCKS_CLK_SYS_CTRL_AUXSRC_VALUE_CLKSRC_PLL_SYS, 200 * MHZ, 50 * MHZ));
    CHECK_EQUAL(measured_mhz(), 50);
    set_sys_clock_48mhz();
    CHECK_EQUAL(measured_mhz(), 48);

    pwm_set_clkdiv(3, 2.49f);
    CHECK_EQUAL(pwm_hw->slice[3].div, 0x27);
    pwm_config c = pwm_get_default_config();
    pwm_config_set_clkdiv(&c, 2.49f);
    CHECK_EQUAL(c.div, 0x28);
    pwm_set_gpio_level(7, 0x1234);
    pwm_set_chan_level(3, PWM_CHAN_A, 0x55);
    CHECK_EQUAL(pwm_hw->slice[3].cc, 0x12340055);
    return done();
}
