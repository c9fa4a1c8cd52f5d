#include "sim/periph/console.h"

#include "sim/periph/parts.h"

size_t console_feed(chip_t *chip, const void *bytes, size_t length) {
    console_t *console = &chip->peripherals->console;
    size_t taken = 0;
    for (; taken < length && console->length < CONSOLE_QUEUE_BYTES; taken++)
        console->bytes[(console->first + console->length++) % CONSOLE_QUEUE_BYTES] =
            ((const uint8_t *)bytes)[taken];
    uart_offer_typing(chip);
    return taken;
}

size_t console_waiting(const chip_t *chip) { return chip->peripherals->console.length; }

int console_take(chip_t *chip) {
    console_t *console = &chip->peripherals->console;
    if (console->length == 0) return -1;
    uint8_t byte = console->bytes[console->first];
    console->first = (console->first + 1) % CONSOLE_QUEUE_BYTES;
    console->length--;
    return byte;
}

int console_getchar(chip_t *chip) { return uart_listener(chip) ? -1 : console_take(chip); }
