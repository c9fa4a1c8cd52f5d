// Claims, saves and restores the interpolators' lanes.
#include "hardware/interp.h"
#include "internal.h"

static uint32_t lanes[NUM_CORES][2];

void interp_claim_lane_mask(interp_hw_t *interp, uint mask) {
    sdk_claim(&lanes[get_core_num()][interp_index(interp)], mask, "interpolator lane");
}
void interp_unclaim_lane_mask(interp_hw_t *interp, uint mask) {
    sdk_unclaim(&lanes[get_core_num()][interp_index(interp)], mask);
}

void interp_save(interp_hw_t *interp, interp_hw_save_t *saved) {
    for (uint i = 0; i < 3; i++) saved->base[i] = interp->base[i];
    for (uint i = 0; i < 2; i++) {
        saved->accum[i] = interp->accum[i];
        saved->ctrl[i] = interp->ctrl[i];
    }
}

void interp_restore(interp_hw_t *interp, interp_hw_save_t *saved) {
    for (uint i = 0; i < 3; i++) interp->base[i] = saved->base[i];
    for (uint i = 0; i < 2; i++) {
        interp->accum[i] = saved->accum[i];
        interp->ctrl[i] = saved->ctrl[i];
    }
}
