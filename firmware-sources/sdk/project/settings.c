// The one file of the SDK that is compiled with each project's own definitions and board header.
#include "../src/internal.h"

#if !defined(PLL_SYS_VCO_FREQ_HZ) && defined(PLL_SYS_VCO_FREQ_KHZ)
#define PLL_SYS_VCO_FREQ_HZ (PLL_SYS_VCO_FREQ_KHZ * 1000u)
#endif

const sdk_settings_t sdk_settings = {
    .xosc_hz = XOSC_HZ,
    .sys_hz = SYS_CLK_HZ,
#if defined(PLL_SYS_VCO_FREQ_HZ)
    .vco_hz = PLL_SYS_VCO_FREQ_HZ,
    .post_div1 = PLL_SYS_POSTDIV1,
    .post_div2 = PLL_SYS_POSTDIV2,
#elif XOSC_HZ == 12000000 && (SYS_CLK_HZ == 125000000 || SYS_CLK_HZ == 150000000)
    .vco_hz = 1500000000,
    .post_div1 = 750000000 / SYS_CLK_HZ,
    .post_div2 = 2,
#endif
#ifdef PLL_SYS_REFDIV
    .ref_div = PLL_SYS_REFDIV,
#else
    .ref_div = 1,
#endif
#if PICO_CLOCK_ADJUST_PERI_CLOCK_WITH_SYS_CLOCK || PICO_CLOCK_AJDUST_PERI_CLOCK_WITH_SYS_CLOCK
    .peri_follows_sys = true,
#endif
#ifdef uart_default
    .stdio_uart = uart_default,
    .stdio_baud_rate = PICO_DEFAULT_UART_BAUD_RATE,
#endif
};
