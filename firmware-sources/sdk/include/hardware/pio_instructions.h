// Encodes PIO instructions (RP2040 datasheet 3.4, RP2350 datasheet 11.4).
#pragma once

#include "pico.h"

enum pio_instr_bits {
    pio_instr_bits_jmp = 0x0000,
    pio_instr_bits_wait = 0x2000,
    pio_instr_bits_in = 0x4000,
    pio_instr_bits_out = 0x6000,
    pio_instr_bits_push = 0x8000,
    pio_instr_bits_pull = 0x8080,
    pio_instr_bits_mov = 0xa000,
    pio_instr_bits_irq = 0xc000,
    pio_instr_bits_set = 0xe000,
};

enum pio_src_dest {
    pio_pins = 0,
    pio_x = 1,
    pio_y = 2,
    pio_null = 3,
    pio_pindirs = 4,
    pio_exec_mov = 4,
    pio_status = 5,
    pio_pc = 5,
    pio_isr = 6,
    pio_osr = 7,
    pio_exec_out = 7,
};

// Every instruction has an operand of three bits above one of five.
static inline uint sdk_pio_encode(enum pio_instr_bits kind, uint high, uint low) {
    return (uint)kind | (high & 7) << 5 | (low & 31);
}
static inline uint sdk_pio_irq_index(bool relative, uint irq) {
    return (relative ? 0x10 : 0) | irq;
}

static inline uint pio_encode_delay(uint cycles) { return cycles << 8; }
static inline uint pio_encode_sideset(uint bit_count, uint value) {
    return value << (13 - bit_count);
}
static inline uint pio_encode_sideset_opt(uint bit_count, uint value) {
    return 0x1000 | value << (12 - bit_count);
}

static inline uint pio_encode_jmp(uint addr) { return sdk_pio_encode(pio_instr_bits_jmp, 0, addr); }
static inline uint pio_encode_jmp_not_x(uint addr) {
    return sdk_pio_encode(pio_instr_bits_jmp, 1, addr);
}
static inline uint pio_encode_jmp_x_dec(uint addr) {
    return sdk_pio_encode(pio_instr_bits_jmp, 2, addr);
}
static inline uint pio_encode_jmp_not_y(uint addr) {
    return sdk_pio_encode(pio_instr_bits_jmp, 3, addr);
}
static inline uint pio_encode_jmp_y_dec(uint addr) {
    return sdk_pio_encode(pio_instr_bits_jmp, 4, addr);
}
static inline uint pio_encode_jmp_x_ne_y(uint addr) {
    return sdk_pio_encode(pio_instr_bits_jmp, 5, addr);
}
static inline uint pio_encode_jmp_pin(uint addr) {
    return sdk_pio_encode(pio_instr_bits_jmp, 6, addr);
}
static inline uint pio_encode_jmp_not_osre(uint addr) {
    return sdk_pio_encode(pio_instr_bits_jmp, 7, addr);
}

static inline uint pio_encode_wait_gpio(bool polarity, uint gpio) {
    return sdk_pio_encode(pio_instr_bits_wait, polarity << 2, gpio);
}
static inline uint pio_encode_wait_pin(bool polarity, uint pin) {
    return sdk_pio_encode(pio_instr_bits_wait, polarity << 2 | 1, pin);
}
static inline uint pio_encode_wait_irq(bool polarity, bool relative, uint irq) {
    return sdk_pio_encode(pio_instr_bits_wait, polarity << 2 | 2, sdk_pio_irq_index(relative, irq));
}

static inline uint pio_encode_in(enum pio_src_dest src, uint count) {
    return sdk_pio_encode(pio_instr_bits_in, src, count);
}
static inline uint pio_encode_out(enum pio_src_dest dest, uint count) {
    return sdk_pio_encode(pio_instr_bits_out, dest, count);
}
static inline uint pio_encode_push(bool if_full, bool block) {
    return sdk_pio_encode(pio_instr_bits_push, if_full << 1 | block, 0);
}
static inline uint pio_encode_pull(bool if_empty, bool block) {
    return sdk_pio_encode(pio_instr_bits_pull, if_empty << 1 | block, 0);
}
static inline uint pio_encode_mov(enum pio_src_dest dest, enum pio_src_dest src) {
    return sdk_pio_encode(pio_instr_bits_mov, dest, src);
}
static inline uint pio_encode_mov_not(enum pio_src_dest dest, enum pio_src_dest src) {
    return pio_encode_mov(dest, src) | 1 << 3;
}
static inline uint pio_encode_mov_reverse(enum pio_src_dest dest, enum pio_src_dest src) {
    return pio_encode_mov(dest, src) | 2 << 3;
}
static inline uint pio_encode_irq_set(bool relative, uint irq) {
    return sdk_pio_encode(pio_instr_bits_irq, 0, sdk_pio_irq_index(relative, irq));
}
static inline uint pio_encode_irq_wait(bool relative, uint irq) {
    return sdk_pio_encode(pio_instr_bits_irq, 1, sdk_pio_irq_index(relative, irq));
}
static inline uint pio_encode_irq_clear(bool relative, uint irq) {
    return sdk_pio_encode(pio_instr_bits_irq, 2, sdk_pio_irq_index(relative, irq));
}
static inline uint pio_encode_set(enum pio_src_dest dest, uint value) {
    return sdk_pio_encode(pio_instr_bits_set, dest, value);
}
static inline uint pio_encode_nop(void) { return pio_encode_mov(pio_y, pio_y); }
