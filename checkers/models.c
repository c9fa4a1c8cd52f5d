// The table of built-in models, and what is common to all of them.
#include "checkers/board.h"

#include <string.h>
#include <strings.h>

#include "checkers/el640/el640.h"
#include "checkers/ls021/ls021.h"
#include "checkers/st7789/st7789.h"
#include "checkers/xpt2046/xpt2046.h"

static const model_t *const models[] = {
    &ls021_model,
    &st7789_model,
    &xpt2046_model,
    &el640_model,
};

const model_t *model_at(size_t index) {
    return index < sizeof models / sizeof(const model_t *) ? models[index] : NULL;
}

const model_t *model_find(const char *name) {
    for (size_t i = 0; model_at(i); i++)
        if (strcasecmp(model_at(i)->name, name) == 0) return model_at(i);
    return NULL;
}

int model_find_signal(const model_t *model, const char *name) {
    for (unsigned i = 0; i < model->signal_count; i++)
        if (strcasecmp(model->signals[i].name, name) == 0) return (int)i;
    return -1;
}

const rule_spec_t *model_rule(const model_t *model, unsigned index) {
    static const rule_spec_t known_levels = {
        .symbol = "known-levels", .description = "no input is x or z", .kind = RULE_STRUCTURE};
    if (index < model->rule_count) return &model->rules[index];
    return index == model->rule_count ? &known_levels : NULL;
}

void model_draw_subpixels(const model_t *model, const uint8_t rgb[3], subpixels_t *cell) {
    if (model->subpixels) {
        model->subpixels(rgb, cell);
        return;
    }
    for (unsigned y = 0; y < SUBPIXEL_GRID; y++)
        for (unsigned x = 0; x < SUBPIXEL_GRID; x++) memcpy(cell->rgb[y][x], rgb, 3);
}

void subpixels_striped(const uint8_t rgb[3], subpixels_t *cell) {
    memset(cell, 0, sizeof *cell);
    for (unsigned y = 0; y < SUBPIXEL_GRID; y++)
        for (unsigned x = 0; x < SUBPIXEL_GRID; x++) {
            unsigned channel = x * 3 / SUBPIXEL_GRID;
            cell->rgb[y][x][channel] = rgb[channel];
        }
}
