// Paths: what a state machine does with a fresh OSR, worked out once.
//
// A streaming program does the same for every word: the same instructions, with the same bits going
// to the same pins at the same ticks. A path lists those pin writes, from a word of the program up
// to the first instruction that might go another way. Its loops are taken to go on, which holds
// while X and Y are large enough.
#include "sim/machine.h"
#include "sim/pio/operations.h"

// `counter` is how far X or Y has been counted down along the path.
static const pio_op_t *follow_counter(path_counter_t *counter, const pio_op_t *op,
                                      bool decrements) {
    counter->least = counter->steps + 1;
    counter->steps += decrements;
    return decrements ? op->jump : op->next;
}

// Bits that OUT takes after `shifted` others are the fresh OSR, rotated.
static void map_out(const sm_config_t *config, const pio_op_t *op, unsigned shifted,
                    path_write_t *write) {
    unsigned to_bit_0 = config->out_right ? -shifted : shifted + op->bit_count;
    write->rotation = (to_bit_0 + op->pin_base) % 32;
    write->data_pins = data_levels(op, op->mask);
}

// Adds the instruction to the path and returns the next, or returns NULL if it ends the path.
static const pio_op_t *follow(const sm_t *sm, path_t *path, const pio_op_t *op,
                              path_write_t *write) {
    const sm_config_t *config = &sm->config;
    sm_registers_t known = {.osr_count = path->shifted};
    switch (op->kind) {
    case OP_NOP: return op->next;
    case OP_JMP:
    case OP_JMP_NOT_OSRE: return jump_is_taken(&known, config, op->kind) ? op->jump : op->next;
    case OP_JMP_NOT_X: return follow_counter(&path->x, op, false);
    case OP_JMP_NOT_Y: return follow_counter(&path->y, op, false);
    case OP_JMP_X_DECREMENT: return op->jump == op ? NULL : follow_counter(&path->x, op, true);
    case OP_JMP_Y_DECREMENT: return op->jump == op ? NULL : follow_counter(&path->y, op, true);
    case OP_PULL: return pull_is_skipped(&known, config, op) ? op->next : NULL;
    case OP_SET_PINS: write->levels |= data_levels(op, op->data); return op->next;
    case OP_OUT_PINS:
        if (path->shifted + op->bit_count >= sooner(config->refill_at, 33)) return NULL;
        map_out(config, op, path->shifted, write);
        path->shifted += op->bit_count;
        return op->next;
    default: return NULL;
    }
}

void sm_find_path(const sm_t *sm, const pio_op_t *op, path_t *path) {
    enum { LONGEST_256THS = 1 << 30 };
    path->start = op;
    path->x = path->y = (path_counter_t){0};
    path->needs = path->duration_256ths = path->shifted = path->write_count = path->length = 0;
    while (path->length < MOST_AHEAD && !(op->needs >> 32) &&
           path->duration_256ths < LONGEST_256THS) {
        path_write_t write = {.offset_256ths = path->duration_256ths,
                              .pins = (uint32_t)op->needs,
                              .levels = (uint32_t)op->side_set.value,
                              .origin = op->origin};
        const pio_op_t *next = follow(sm, path, op, &write);
        if (!next) break;
        if (write.pins) path->writes[path->write_count++] = write;
        path->needs |= write.pins;
        path->duration_256ths += op->duration_256ths;
        path->length++;
        op = next;
    }
    path->end = op;
}
