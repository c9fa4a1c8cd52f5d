#include "sim/periph/interpolator.h"

// By word.
enum {
    ACCUM0,
    ACCUM1,
    BASE0,
    BASE1,
    BASE2,
    POP_LANE0,
    POP_LANE1,
    POP_FULL,
    PEEK_LANE0,
    PEEK_LANE1,
    PEEK_FULL,
    CTRL_LANE0,
    CTRL_LANE1,
    ACCUM0_ADD,
    ACCUM1_ADD,
    BASE_1AND0,
};
enum { MASK_LSB_SHIFT = 5, MASK_MSB_SHIFT = 10, FORCE_MSB_SHIFT = 19, OVERF0_SHIFT = 23 };
enum {
    SIGNED = 1 << 15,
    CROSS_INPUT = 1 << 16,
    CROSS_RESULT = 1 << 17,
    ADD_RAW = 1 << 18,
    BLEND = 1 << 21,
    CLAMP = 1 << 22,
    OVERF = 1 << 25,
    LANE_BITS = BLEND - 1,
};

typedef struct {
    uint32_t input, masked;
    bool overflowed;
} lane_t;

static lane_t shift_and_mask(const interpolator_t *interp, unsigned number) {
    uint32_t ctrl = interp->ctrl[number];
    unsigned shift = ctrl & 31, lsb = ctrl >> MASK_LSB_SHIFT & 31,
             msb = ctrl >> MASK_MSB_SHIFT & 31;
    uint32_t input = interp->accum[ctrl & CROSS_INPUT ? !number : number];
    uint32_t shifted = input >> shift | (interp->rotates ? input << (-shift & 31) : 0);
    uint32_t above = UINT32_MAX << msb << 1;
    uint32_t masked = shifted & ~above & UINT32_MAX << lsb;
    if ((ctrl & SIGNED) && (masked >> msb & 1)) masked |= above;
    return (lane_t){input, masked, shifted & above};
}

static int64_t widen(uint32_t value, uint32_t ctrl) {
    return ctrl & SIGNED ? (int64_t)(int32_t)value : (int64_t)value;
}

static void compute(const interpolator_t *interp, uint32_t results[3]) {
    const uint32_t *base = interp->base, *ctrl = interp->ctrl;
    lane_t lanes[2] = {shift_and_mask(interp, 0), shift_and_mask(interp, 1)};
    for (unsigned i = 0; i < 2; i++)
        results[i] = base[i] + (ctrl[i] & ADD_RAW ? lanes[i].input : lanes[i].masked);
    results[2] = base[2] + lanes[0].masked + (ctrl[0] & BLEND ? 0 : lanes[1].masked);
    if (ctrl[0] & BLEND) {
        uint32_t alpha = lanes[1].masked & 0xff;
        int64_t span = widen(base[1], ctrl[1]) - widen(base[0], ctrl[1]);
        results[0] = alpha;
        results[1] = base[0] + (uint32_t)((uint64_t)(span * alpha) >> 8);
    }
    if (ctrl[0] & CLAMP) {
        int64_t value = widen(lanes[0].masked, ctrl[0]);
        results[0] = value < widen(base[0], ctrl[0])   ? base[0]
                     : value > widen(base[1], ctrl[0]) ? base[1]
                                                       : lanes[0].masked;
    }
}

static uint32_t read_result(interpolator_t *interp, unsigned which, bool pop) {
    uint32_t results[3];
    compute(interp, results);
    for (unsigned i = 0; pop && i < 2; i++)
        interp->accum[i] = results[interp->ctrl[i] & CROSS_RESULT ? !i : i];
    return results[which] | (which < 2 ? (interp->ctrl[which] >> FORCE_MSB_SHIFT & 3) << 28 : 0);
}

static uint32_t overflow_flags(const interpolator_t *interp) {
    uint32_t lanes = shift_and_mask(interp, 0).overflowed | shift_and_mask(interp, 1).overflowed
                                                                << 1;
    return lanes << OVERF0_SHIFT | (lanes ? OVERF : 0);
}

uint32_t interpolator_read(interpolator_t *interp, uint32_t offset) {
    unsigned word = offset / 4;
    if (word <= ACCUM1) return interp->accum[word];
    if (word <= BASE2) return interp->base[word - BASE0];
    if (word <= POP_FULL) return read_result(interp, word - POP_LANE0, true);
    if (word <= PEEK_FULL) return read_result(interp, word - PEEK_LANE0, false);
    if (word == CTRL_LANE0) return interp->ctrl[0] | overflow_flags(interp);
    if (word == CTRL_LANE1) return interp->ctrl[1];
    return word == BASE_1AND0 ? 0 : shift_and_mask(interp, word - ACCUM0_ADD).masked;
}

static void write_both_bases(interpolator_t *interp, uint32_t value) {
    for (unsigned i = 0; i < 2; i++) {
        uint16_t half = (uint16_t)(value >> 16 * i);
        bool is_signed = interp->ctrl[interp->ctrl[0] & BLEND ? 1 : i] & SIGNED;
        interp->base[i] = is_signed ? (uint32_t)(int16_t)half : half;
    }
}

void interpolator_write(interpolator_t *interp, uint32_t offset, uint32_t value) {
    unsigned word = offset / 4;
    switch (word) {
    case ACCUM0:
    case ACCUM1: interp->accum[word] = value; break;
    case BASE0:
    case BASE1:
    case BASE2: interp->base[word - BASE0] = value; break;
    case CTRL_LANE0:
        interp->ctrl[0] = value & (LANE_BITS | (interp->number ? CLAMP : BLEND));
        break;
    case CTRL_LANE1: interp->ctrl[1] = value & LANE_BITS; break;
    case ACCUM0_ADD:
    case ACCUM1_ADD: interp->accum[word - ACCUM0_ADD] += value; break;
    case BASE_1AND0: write_both_bases(interp, value); break;
    default: break;
    }
}
