// Division by name.
#pragma once

#include "hardware/divider.h"

static inline int32_t div_s32s32(int32_t a, int32_t b) { return a / b; }
static inline uint32_t div_u32u32(uint32_t a, uint32_t b) { return a / b; }
static inline int64_t div_s64s64(int64_t a, int64_t b) { return a / b; }
static inline uint64_t div_u64u64(uint64_t a, uint64_t b) { return a / b; }
static inline divmod_result_t divmod_s32s32(int32_t a, int32_t b) {
    return hw_divider_divmod_s32(a, b);
}
static inline divmod_result_t divmod_u32u32(uint32_t a, uint32_t b) {
    return hw_divider_divmod_u32(a, b);
}
static inline int32_t divmod_s32s32_rem(int32_t a, int32_t b, int32_t *remainder) {
    *remainder = a % b;
    return a / b;
}
static inline uint32_t divmod_u32u32_rem(uint32_t a, uint32_t b, uint32_t *remainder) {
    *remainder = a % b;
    return a / b;
}
