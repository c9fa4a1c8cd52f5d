#include <math.h>
#include <string.h>

#include "check.h"

static volatile uint32_t initialised = 0x12345678, zeroed[5], constructed;
static volatile uint8_t __scratch_x("test") in_x[3] = {1, 2, 3};
static volatile uint8_t __scratch_y("test") in_y[3] = {4, 5, 6};
static const volatile uint8_t __in_flash("test") kept_in_flash[] = {7};
static _Alignas(1024) volatile uint8_t ring[1024] = {8};

__attribute__((constructor)) static void construct(void) {
    sleep_us(100);
    constructed = 1;
}

static uint __no_inline_not_in_flash_func(twice)(uint x) { return 2 * x; }

int main(void) {
    stdio_init_all();
    CHECK_EQUAL(initialised, 0x12345678);
    CHECK_EQUAL(zeroed[0] | zeroed[4], 0);
    CHECK_EQUAL(constructed, 1);
    CHECK_EQUAL(in_x[2] * 1000 + in_y[2] * 100 + kept_in_flash[0] * 10 + ring[0], 3678);
    CHECK_EQUAL((uintptr_t)in_x >> 12, BY_CHIP(0x20040, 0x20080));
    CHECK_EQUAL((uintptr_t)kept_in_flash >> 24, 0x10);
    CHECK_EQUAL((uintptr_t)twice >> 24, 0x20);
    CHECK_EQUAL(twice(initialised), 0x2468acf0);

    char text[64];
    snprintf(text, sizeof text, "%5.2f %zu %llx %-3d|", sqrt(constructed * 2.0), sizeof text,
             1ull << 40, -7);
    CHECK(strcmp(text, " 1.41 64 10000000000 -7 |") == 0);
    const char *volatile format = "%08b %hhx %hd %*s|%-4.2s|%c%% %+ld";
    CHECK_EQUAL(sprintf(text, format, 11, -1, 65535, 3, "a", "xyz", 0x41, 5L), 29);
    CHECK(strcmp(text, "00001011 ff -1   a|xy  |A% +5") == 0);
    CHECK_EQUAL(snprintf(text, 10, format, 11, -1, 65535, 3, "a", "xyz", 0x41, 5L), 29);
    CHECK(strcmp(text, "00001011 ") == 0);
    uint8_t *block = calloc(200000, 1);
    CHECK_EQUAL(block[199999], 0);
    free(block);
    CHECK_EQUAL(getchar_timeout_us(2000), PICO_ERROR_TIMEOUT);
    return done();
}
