// Workload: full LS021 frames, back to back, with the core asleep.
#include "bench/pattern.h"
#include "hardware/sync.h"
#include "ls021/ls021.h"

static ls021_t lcd;
static ls021_frame_t picture;

static void send_again(ls021_t *panel, void *context) { ls021_send_frame(panel, context); }

int main(void) {
    for (int y = 0; y < LS021_HEIGHT; y++)
        for (int x = 0; x < LS021_WIDTH; x++)
            ls021_set_pixel(&picture, x, y, pattern_noise(x, y) & 63);
    ls021_config_t config = ls021_default_config();
    config.on_done = send_again;
    config.context = &picture;
    if (ls021_init(&lcd, &config) != LS021_OK) return 1;
    ls021_power_on(&lcd);
    ls021_send_frame(&lcd, &picture);
    while (true) __wfi();
}
