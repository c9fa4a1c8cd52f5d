// Levels that the board puts on the pins, queued until their time.
#include <stdlib.h>
#include <string.h>

#include "sim/machine.h"

// Like any other write, a drive is made GPIO_OUTPUT_CYCLES before it shows on the pad.
static uint64_t write_cycle(const chip_t *chip, const outside_drive_t *drive) {
    uint64_t cycle = sched_cycle_at(chip, drive->time_ps);
    return cycle > GPIO_OUTPUT_CYCLES ? cycle - GPIO_OUTPUT_CYCLES : 0;
}

void gpio_outside_schedule(chip_t *chip) {
    gpio_t *gpio = &chip->gpio;
    bool any = gpio->drive_head < gpio->drive_count;
    sched_at_cycle(chip, &gpio->drive_timer,
                   any ? write_cycle(chip, &gpio->drives[gpio->drive_head]) : NEVER);
}

static void apply_due_drives(void *context) {
    chip_t *chip = context;
    gpio_t *gpio = &chip->gpio;
    for (; gpio->drive_head < gpio->drive_count; gpio->drive_head++) {
        const outside_drive_t *drive = &gpio->drives[gpio->drive_head];
        if (write_cycle(chip, drive) > chip->now) break;
        uint64_t pin = UINT64_C(1) << drive->pin;
        gpio->outside_driven =
            (gpio->outside_driven & ~pin) | (drive->drive == DRIVE_RELEASE ? 0 : pin);
        gpio->outside_levels =
            (gpio->outside_levels & ~pin) | (drive->drive == DRIVE_HIGH ? pin : 0);
    }
    gpio_resolve(chip, origin_make(ORIGIN_OUTSIDE, 0));
    gpio_outside_schedule(chip);
}

static bool make_room(gpio_t *gpio) {
    if (gpio->drive_count < gpio->drive_capacity) return true;
    if (gpio->drive_head > gpio->drive_capacity / 2) {
        gpio->drive_count -= gpio->drive_head;
        memmove(gpio->drives, gpio->drives + gpio->drive_head,
                gpio->drive_count * sizeof *gpio->drives);
        gpio->drive_head = 0;
        return true;
    }
    size_t capacity = 2 * gpio->drive_capacity + 16;
    outside_drive_t *drives = realloc(gpio->drives, capacity * sizeof *drives);
    if (!drives) return false;
    gpio->drives = drives;
    gpio->drive_capacity = capacity;
    return true;
}

bool chip_drive(chip_t *chip, unsigned pin, drive_t drive, uint64_t time_ps) {
    gpio_t *gpio = &chip->gpio;
    if (pin >= gpio->count) return true;
    if (!make_room(gpio)) return false;
    size_t i = gpio->drive_count++;
    for (; i > gpio->drive_head && gpio->drives[i - 1].time_ps > time_ps; i--)
        gpio->drives[i] = gpio->drives[i - 1];
    gpio->drives[i] = (outside_drive_t){time_ps, (uint8_t)pin, (uint8_t)drive};
    if (i == gpio->drive_head) gpio_outside_schedule(chip);
    return true;
}

void gpio_outside_init(chip_t *chip) {
    sched_timer_init(chip, &chip->gpio.drive_timer, apply_due_drives, chip);
}
