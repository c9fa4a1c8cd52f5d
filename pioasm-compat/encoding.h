// The fields of a PIO instruction and the names of their values (RP2350 datasheet 11.4).
#pragma once

#include <stdint.h>

typedef enum {
    OP_JMP,
    OP_WAIT,
    OP_IN,
    OP_OUT,
    OP_PUSH_PULL, // and MOV to or from the RX FIFO
    OP_MOV,
    OP_IRQ,
    OP_SET,
} opcode_t;

typedef struct {
    opcode_t opcode;     // bits 15:13
    unsigned delay_side; // bits 12:8
    unsigned selector;   // bits 7:5: a condition, source, destination, or flags
    unsigned argument;   // bits 4:0: an address, index, bit count, or data
} fields_t;

enum { DELAY_SIDE_BITS = 5, SIDE_ENABLE = 0x10, ARGUMENT_MASK = 0x1f, SELECTORS = 8 };

// Values and bits of the selector.
enum { JMP_ALWAYS, JMP_NOT_X, JMP_X_DEC, JMP_NOT_Y, JMP_Y_DEC, JMP_X_NOT_Y, JMP_PIN, JMP_NOT_OSRE };
enum { WAIT_GPIO, WAIT_PIN, WAIT_IRQ, WAIT_JMPPIN, WAIT_SOURCE_MASK = 3, WAIT_HIGH = 4 };
enum { FIFO_BLOCK = 1, FIFO_IF = 2, FIFO_PULL = 4 };
enum { MOV_X = 1, MOV_Y, MOV_PINDIRS, MOV_ISR = 6, MOV_OSR };
enum { IRQ_WAIT = 1, IRQ_CLEAR = 2, IRQ_RESERVED = 4 };

// The argument of MOV, IRQ and WAIT IRQ is a two-bit mode above a three-bit index.
enum { MODE_SHIFT = 3, INDEX_MASK = 7 };
enum { MOV_PLAIN, MOV_INVERT, MOV_REVERSE };
enum { IRQ_OWN, IRQ_PREV, IRQ_REL, IRQ_NEXT };
enum { RXFIFO_BY_Y = 2, RXFIFO_BY_INDEX, RXFIFO_INDEX_MASK = 3 };
enum { JMPPIN_MAX_OFFSET = 3 };

static inline fields_t fields_of(uint16_t word) {
    return (fields_t){(opcode_t)(word >> 13), word >> 8 & 0x1f, word >> 5 & 7, word & 0x1f};
}

static inline uint16_t word_of(fields_t f) {
    return (uint16_t)(f.opcode << 13 | f.delay_side << 8 | f.selector << 5 | f.argument);
}

// Names by field value; NULL where the value is reserved.
typedef const char *const names_t[SELECTORS];
extern names_t pioasm_mnemonics, pioasm_wait_sources, pioasm_sources, pioasm_out_destinations,
    pioasm_mov_destinations, pioasm_set_destinations, pioasm_fifo_names;
