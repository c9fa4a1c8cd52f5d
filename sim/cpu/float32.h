// IEEE 754 single precision as Arm's FPU does it: four rounding modes, flush-to-zero, Arm's choice
// of NaN, and the cumulative flags. Values are bit patterns, and `fpscr` gives the modes and takes
// the flags. The host's floating-point environment is left alone.
#pragma once

#include <stdbool.h>
#include <stdint.h>

#define FLOAT_SIGN 0x80000000u

// The first four are the values of FPSCR.RMode.
typedef enum { ROUND_NEAREST, ROUND_UP, ROUND_DOWN, ROUND_TO_ZERO, ROUND_AWAY } rounding_t;

static inline rounding_t fpscr_rounding(uint32_t fpscr) { return (rounding_t)(fpscr >> 22 & 3); }

uint32_t float_add(uint32_t *fpscr, uint32_t a, uint32_t b, bool subtract);
uint32_t float_multiply(uint32_t *fpscr, uint32_t a, uint32_t b);
uint32_t float_divide(uint32_t *fpscr, uint32_t a, uint32_t b);
uint32_t float_fused(uint32_t *fpscr, uint32_t addend, uint32_t a, uint32_t b);
uint32_t float_root(uint32_t *fpscr, uint32_t a);
uint32_t float_extreme(uint32_t *fpscr, uint32_t a, uint32_t b, bool minimum); // VMINNM, VMAXNM
unsigned float_compare(uint32_t *fpscr, uint32_t a, uint32_t b, bool nan_is_invalid); // NZCV
uint32_t float_round(uint32_t *fpscr, uint32_t a, rounding_t rounding, bool flag_inexact);

typedef struct {
    unsigned width;
    int fraction_bits;
    bool is_signed;
} fixed_format_t;

uint32_t float_to_fixed(uint32_t *fpscr, uint32_t a, fixed_format_t format, rounding_t rounding);
uint32_t float_from_fixed(uint32_t *fpscr, uint32_t a, fixed_format_t format, rounding_t rounding);
uint16_t float_to_half(uint32_t *fpscr, uint32_t a);
uint32_t float_from_half(uint32_t *fpscr, uint16_t a);
