// Workload: the EL panel at 120 Hz, while a core draws pixel after pixel and flips the pages.
#include "bench/pattern.h"
#include "el640/el640.h"

static el640_t panel;
static el640_frame_t pages[2];

static void draw(el640_frame_t *page) {
    for (int y = 0; y < EL640_HEIGHT; y++)
        for (int x = 0; x < EL640_WIDTH; x++) el640_set_pixel(page, x, y, pattern_noise(x, y) & 1);
}

int main(void) {
    el640_config_t config = el640_default_config();
    if (el640_init(&panel, &config) != EL640_OK) return 1;
    // Both pages hold the same picture, so the core never has to wait for a flip.
    for (unsigned page = 0;; page ^= 1) {
        draw(&pages[page]);
        el640_show(&panel, &pages[page]);
    }
}
