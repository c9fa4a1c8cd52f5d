// Workload: a minute of sleep, which should cost nothing.
#include "pico/stdlib.h"

int main(void) {
    for (unsigned second = 0; second < 60; second++) sleep_ms(1000);
    return 0;
}
