// The reports' view of a core, and the names of the interrupts (RP2040 datasheet 2.3.2, RP2350
// datasheet 3.2).
#include "sim/cpu/core.h"

static uint64_t cycles_since(const chip_t *chip, uint64_t cycle) {
    return later(chip->now, cycle) - cycle;
}

core_view_t chip_view_core(const chip_t *chip, unsigned core) {
    const cpu_t *cpu = chip->cpu[core];
    const load_t *load = &cpu->load;
    uint64_t idle_cycles = cycles_since(chip, load->idle_since);
    return (core_view_t){
        .state = cpu->state,
        .awaits_event = cpu->state == CORE_ASLEEP && cpu->awaits_event,
        .polling = cpu->state == CORE_RUNNING && cpu->poll.confirmed,
        .pc = cpu_address(cpu),
        .lr = cpu->r[LR],
        .sp = cpu->r[SP],
        .exception = cpu->context.exception,
        .on_cycles =
            load->on_cycles + (cpu->state == CORE_OFF ? 0 : cycles_since(chip, load->on_since)),
        .asleep_cycles = load->asleep_cycles + (cpu->state == CORE_ASLEEP ? idle_cycles : 0),
        .spinning_cycles = load->spinning_cycles + (cpu->state == CORE_SPINNING ? idle_cycles : 0),
        .handlers = load->handlers,
    };
}

const char *exception_name(chip_model_t model, unsigned exception) {
    static const char *const system[EXCEPTION_IRQ0] = {[0] = "thread mode",
                                                       [EXCEPTION_NMI] = "NMI",
                                                       [EXCEPTION_HARDFAULT] = "HardFault",
                                                       [EXCEPTION_SVCALL] = "SVCall",
                                                       [EXCEPTION_PENDSV] = "PendSV",
                                                       [EXCEPTION_SYSTICK] = "SysTick"};
    static const char *const irqs[2][EXCEPTIONS - EXCEPTION_IRQ0] = {
        [CHIP_RP2040] = {"TIMER_IRQ_0",   "TIMER_IRQ_1",  "TIMER_IRQ_2",  "TIMER_IRQ_3",
                         "PWM_IRQ_WRAP",  "USBCTRL_IRQ",  "XIP_IRQ",      "PIO0_IRQ_0",
                         "PIO0_IRQ_1",    "PIO1_IRQ_0",   "PIO1_IRQ_1",   "DMA_IRQ_0",
                         "DMA_IRQ_1",     "IO_IRQ_BANK0", "IO_IRQ_QSPI",  "SIO_IRQ_PROC0",
                         "SIO_IRQ_PROC1", "CLOCKS_IRQ",   "SPI0_IRQ",     "SPI1_IRQ",
                         "UART0_IRQ",     "UART1_IRQ",    "ADC_IRQ_FIFO", "I2C0_IRQ",
                         "I2C1_IRQ",      "RTC_IRQ",      "SPARE_IRQ_0",  "SPARE_IRQ_1",
                         "SPARE_IRQ_2",   "SPARE_IRQ_3",  "SPARE_IRQ_4",  "SPARE_IRQ_5"},
        [CHIP_RP2350] = {
            "TIMER0_IRQ_0",    "TIMER0_IRQ_1",     "TIMER0_IRQ_2",    "TIMER0_IRQ_3",
            "TIMER1_IRQ_0",    "TIMER1_IRQ_1",     "TIMER1_IRQ_2",    "TIMER1_IRQ_3",
            "PWM_IRQ_WRAP_0",  "PWM_IRQ_WRAP_1",   "DMA_IRQ_0",       "DMA_IRQ_1",
            "DMA_IRQ_2",       "DMA_IRQ_3",        "USBCTRL_IRQ",     "PIO0_IRQ_0",
            "PIO0_IRQ_1",      "PIO1_IRQ_0",       "PIO1_IRQ_1",      "PIO2_IRQ_0",
            "PIO2_IRQ_1",      "IO_IRQ_BANK0",     "IO_IRQ_BANK0_NS", "IO_IRQ_QSPI",
            "IO_IRQ_QSPI_NS",  "SIO_IRQ_FIFO",     "SIO_IRQ_BELL",    "SIO_IRQ_FIFO_NS",
            "SIO_IRQ_BELL_NS", "SIO_IRQ_MTIMECMP", "CLOCKS_IRQ",      "SPI0_IRQ",
            "SPI1_IRQ",        "UART0_IRQ",        "UART1_IRQ",       "ADC_IRQ_FIFO",
            "I2C0_IRQ",        "I2C1_IRQ",         "OTP_IRQ",         "TRNG_IRQ",
            "PROC0_IRQ_CTI",   "PROC1_IRQ_CTI",    "PLL_SYS_IRQ",     "PLL_USB_IRQ",
            "POWMAN_IRQ_POW",  "POWMAN_IRQ_TIMER", "SPARE_IRQ_0",     "SPARE_IRQ_1",
            "SPARE_IRQ_2",     "SPARE_IRQ_3",      "SPARE_IRQ_4",     "SPARE_IRQ_5"}};
    const char *name = NULL;
    if (exception < EXCEPTION_IRQ0)
        name = system[exception];
    else if (exception < EXCEPTIONS)
        name = irqs[model][exception - EXCEPTION_IRQ0];
    return name ? name : "reserved exception";
}
