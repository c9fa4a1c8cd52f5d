#include "sim/periph/peripherals.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "sim/periph/parts.h"

peripherals_t *peripherals_create(chip_t *chip) {
    peripherals_t *all = calloc(1, sizeof *all);
    if (!all) return NULL;
    chip->peripherals = all;
    oscillators_attach(chip, &all->oscillators);
    clocks_attach(chip, &all->clocks);
    ticks_attach(chip, &all->ticks);
    control_attach(chip, &all->control);
    watchdog_attach(chip, &all->watchdog);
    sio_attach(chip, &all->sio);
    pwm_attach(chip, &all->pwm);
    for (unsigned i = 0; i < 2; i++) {
        timer_attach(chip, &all->timers[i], i);
        uart_attach(chip, &all->uarts[i], i);
        spi_attach(chip, &all->spis[i], i);
    }
    plain_attach(chip, &all->plain);
    flash_attach(chip, &all->flash);
    bootram_attach(chip, &all->bootram);
    trng_attach(chip, &all->trng);

    oscillators_start(&all->oscillators);
    clocks_start(&all->clocks);
    return all;
}

void peripherals_destroy(peripherals_t *peripherals) { free(peripherals); }

void peripherals_power_on(chip_t *chip) {
    peripherals_t *all = chip->peripherals;
    ticks_power_on(&all->ticks);
    clocks_power_on(&all->clocks);
    oscillators_power_on(&all->oscillators);
    control_power_on(&all->control);
}

void peripherals_retime(chip_t *chip) {
    peripherals_t *all = chip->peripherals;
    watchdog_retime(&all->watchdog);
    for (unsigned i = 0; i < 2; i++) {
        timer_retime(&all->timers[i]);
        uart_retime(&all->uarts[i]);
        spi_retime(&all->spis[i]);
    }
}

void halt_core(chip_t *chip, unsigned core, chip_stop_t stop, const char *format, ...) {
    const cpu_t *cpu = chip->cpu[core];
    chip_halt_t halt = {.core = core, .pc = cpu_pc(cpu), .lr = cpu_register(cpu, REGISTER_LR)};
    va_list args;
    va_start(args, format);
    vsnprintf(halt.reason, sizeof halt.reason, format, args);
    va_end(args);
    chip_halt(chip, stop, &halt);
}
