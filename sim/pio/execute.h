// What each PIO instruction does (RP2350 datasheet 11.4, 11.5). Both engines run this code.
#pragma once

#include "sim/dma/dreq.h"
#include "sim/gpio/edges.h"

enum { STATUS_TX_LEVEL, STATUS_RX_LEVEL, STATUS_FLAG };

// The block's 32 inputs, as its state machines see them in this cycle.
static inline uint32_t pio_inputs(const chip_t *chip, const pio_block_t *block) {
    uint32_t inputs = (uint32_t)(gpio_inputs(chip) >> block->gpio_base);
    if (!block->sync_bypass) return inputs;
    uint32_t early = (uint32_t)(gpio_unsynchronised_inputs(chip) >> block->gpio_base);
    return (inputs & ~block->sync_bypass) | (early & block->sync_bypass);
}

static inline pin_write_t sm_map_pins(const sm_t *sm, uint32_t data, bool by_set, bool directions) {
    const sm_config_t *config = &sm->config;
    uint32_t mask = by_set ? config->set_mask : config->out_mask;
    uint32_t value = rotate_left(data, by_set ? config->set_base : config->out_base) & mask;
    unsigned half = directions ? 32 : 0;
    return (pin_write_t){(uint64_t)mask << half, (uint64_t)value << half};
}

static inline pin_write_t sm_sticky_write(const sm_t *sm) {
    if (!sm->sticky_stored) return (pin_write_t){0};
    return sm_map_pins(sm, sm->sticky.data, sm->sticky.by_set, sm->sticky.directions);
}

// State machines run in ascending order, so the highest one's write is the one that lasts.
ALWAYS_INLINE void sm_drive(chip_t *chip, sm_t *sm, pin_write_t write, pin_write_t side_set,
                            origin_t origin) {
    pio_block_t *block = sm->block;
    uint64_t latch =
        (((block->latch & ~write.mask) | write.value) & ~side_set.mask) | side_set.value;
    uint64_t changed = latch ^ block->latch;
    if (!changed) return;
    block->latch = latch;
    if (unlikely((changed >> 32) | (changed & block->pins_to_lint) | block->holders))
        pio_latch_changed(chip, sm, changed, origin);
    else
        gpio_toggle(chip, FUNC_PIO0 + block->index, changed << block->gpio_base, origin);
}

ALWAYS_INLINE uint32_t sm_pop_tx(chip_t *chip, sm_t *sm) {
    sm->tx_pop_cycle = chip->now;
    dma_pulse(chip, sm->tx_dreq);
    chip->pio.must_commit |= sm->block->irq_enabled;
    return fifo_pop(&sm->tx);
}

static inline void sm_push_rx(chip_t *chip, sm_t *sm, uint32_t word) {
    fifo_push(&sm->rx, word);
    dma_pulse(chip, sm->tx_dreq + DREQ_PIO_RX);
    chip->pio.must_commit |= sm->block->irq_enabled;
}

// Ends every tick: an OUT that has spent the OSR, one that found it spent, and all others alike.
ALWAYS_INLINE void sm_autopull(chip_t *chip, sm_t *sm) {
    if (sm->osr_count < sm->config.refill_at || !sm->tx.level) return;
    sm->osr = sm_pop_tx(chip, sm);
    sm->osr_count = 0;
}

static inline stall_t sm_starve(sm_t *sm) {
    sm->block->fdebug |= 1u << (FDEBUG_TXSTALL + sm->index);
    return STALL_TX_EMPTY;
}

static inline stall_t sm_choke(sm_t *sm) {
    sm->block->fdebug |= 1u << (FDEBUG_RXSTALL + sm->index);
    return STALL_RX_FULL;
}

static inline bool sm_status(const chip_t *chip, const sm_t *sm) {
    unsigned n = sm->config.status_n;
    if (sm->config.status_select == STATUS_TX_LEVEL) return sm->tx.level < n;
    if (sm->config.status_select == STATUS_RX_LEVEL) return sm->rx.level < n;
    static const uint8_t BLOCKS_AHEAD[4] = {0, PIO_BLOCKS - 1, 1, 0}; // own, previous, next
    unsigned block = (sm->block->index + BLOCKS_AHEAD[n / PIO_FLAGS]) % PIO_BLOCKS;
    return chip->pio.flags >> (PIO_FLAGS * block + n % PIO_FLAGS) & 1;
}

ALWAYS_INLINE uint32_t sm_read(const chip_t *chip, const sm_t *sm, place_t source) {
    switch (source) {
    case PLACE_X: return sm->x;
    case PLACE_Y: return sm->y;
    case PLACE_ISR: return sm->isr;
    case PLACE_OSR: return sm->osr;
    case PLACE_STATUS: return sm_status(chip, sm) ? UINT32_MAX : 0;
    case PLACE_PINS:
        return rotate_left(pio_inputs(chip, sm->block), 32 - sm->config.in_base) &
               sm->config.in_mask;
    default: return 0;
    }
}

static inline pin_write_t sm_write_pins(sm_t *sm, const pio_op_t *op, uint32_t data) {
    const sm_config_t *config = &sm->config;
    bool by_set = op->kind == OP_SET_PINS, directions = op->destination == PLACE_PINDIRS;
    if (config->inline_out_enable && !by_set && !(data >> config->out_enable_bit & 1)) {
        sm->sticky_stored = false;
        return (pin_write_t){0};
    }
    if (config->out_sticky) {
        sm->sticky = (sticky_t){data, by_set, directions, op->origin};
        sm->sticky_stored = true;
        sm->block->holders |= 1u << sm->index;
    }
    return sm_map_pins(sm, data, by_set, directions);
}

// What an attempt leaves to be done.
typedef struct {
    pin_write_t pins;
    uint8_t next_pc;
} outcome_t;

ALWAYS_INLINE void sm_write(sm_t *sm, const pio_op_t *op, uint32_t data, uint8_t isr_count,
                            outcome_t *outcome) {
    switch (op->destination) {
    case PLACE_X: sm->x = data; break;
    case PLACE_Y: sm->y = data; break;
    case PLACE_PINS:
    case PLACE_PINDIRS: outcome->pins = sm_write_pins(sm, op, data); break;
    case PLACE_PC: outcome->next_pc = data % PIO_WORDS; break;
    case PLACE_ISR:
        sm->isr = data;
        sm->isr_count = isr_count;
        break;
    case PLACE_OSR:
        sm->osr = data;
        sm->osr_count = 0;
        break;
    case PLACE_EXEC:
        sm->latched_word = (uint16_t)data;
        sm->exec_latched = true;
        break;
    default: break;
    }
}

static inline uint8_t count_shifted(unsigned count, unsigned more) {
    return (uint8_t)(count + more < 32 ? count + more : 32);
}

ALWAYS_INLINE uint32_t sm_shift_out(sm_t *sm, const pio_op_t *op) {
    uint64_t osr = sm->osr;
    sm->osr_count = count_shifted(sm->osr_count, op->bit_count);
    if (sm->config.out_right) {
        sm->osr = (uint32_t)(osr >> op->bit_count);
        return (uint32_t)osr & op->mask;
    }
    osr <<= op->bit_count;
    sm->osr = (uint32_t)osr;
    return (uint32_t)(osr >> 32);
}

// A stalled IN changes nothing, and samples its source again on the next tick.
ALWAYS_INLINE stall_t sm_in(chip_t *chip, sm_t *sm, const pio_op_t *op) {
    uint8_t count = count_shifted(sm->isr_count, op->bit_count);
    bool pushes = count >= sm->config.push_at;
    if (pushes && fifo_full(&sm->rx)) return sm_choke(sm);
    uint64_t data = sm_read(chip, sm, op->source) & op->mask;
    uint32_t isr = sm->config.in_right ? (uint32_t)((data << 32 | sm->isr) >> op->bit_count)
                                       : (uint32_t)((uint64_t)sm->isr << op->bit_count | data);
    if (pushes) sm_push_rx(chip, sm, isr);
    sm->isr = pushes ? 0 : isr;
    sm->isr_count = pushes ? 0 : count;
    return STALL_NONE;
}

static inline stall_t sm_push(chip_t *chip, sm_t *sm, const pio_op_t *op) {
    if (op->conditional && sm->isr_count < sm->config.push_threshold) return STALL_NONE;
    if (fifo_full(&sm->rx)) {
        stall_t stall = sm_choke(sm);
        if (op->blocking) return stall;
        pio_lint_push_lost(chip, sm, op);
    } else {
        sm_push_rx(chip, sm, sm->isr);
    }
    sm->isr = sm->isr_count = 0;
    return STALL_NONE;
}

static inline stall_t sm_pull(chip_t *chip, sm_t *sm, const pio_op_t *op) {
    if (op->conditional && sm->osr_count < sm->config.pull_threshold) return STALL_NONE;
    if (sm->config.refill_at != NO_THRESHOLD && sm->osr_count == 0) return STALL_NONE;
    if (!sm->tx.level && op->blocking) return sm_starve(sm);
    sm->osr = sm->tx.level ? sm_pop_tx(chip, sm) : sm->x;
    sm->osr_count = 0;
    return STALL_NONE;
}

// On silicon GET also discards a TX word, and both pulse a DREQ (pico-sdk issue 2350).
static inline void sm_put_get(chip_t *chip, sm_t *sm, const pio_op_t *op) {
    uint32_t *cell = &sm->rx.words[op->indexed_by_y ? sm->y % FIFO_DEPTH : op->cell];
    if (op->kind == OP_PUT) {
        if (sm->config.rx_put) *cell = sm->isr;
        dma_pulse(chip, sm->tx_dreq + DREQ_PIO_RX);
        return;
    }
    if (sm->tx.level)
        sm_pop_tx(chip, sm);
    else
        dma_pulse(chip, sm->tx_dreq);
    sm->osr = sm->config.rx_get ? *cell : 0;
    sm->osr_count = 0;
}

static inline void pio_change_flags(chip_t *chip, uint32_t to_set, uint32_t to_clear) {
    chip->pio.flags_to_set |= to_set;
    chip->pio.flags_to_clear |= to_clear;
    chip->pio.must_commit = true;
}

ALWAYS_INLINE stall_t sm_operate(chip_t *chip, sm_t *sm, const pio_op_t *op, outcome_t *outcome) {
    bool jumps = false;
    switch ((op_kind_t)op->kind) {
    case OP_UNDECODED:
    case OP_NOP: return STALL_NONE;
    case OP_JMP: jumps = true; break;
    case OP_JMP_NOT_X: jumps = !sm->x; break;
    case OP_JMP_X_DECREMENT: jumps = sm->x-- != 0; break;
    case OP_JMP_NOT_Y: jumps = !sm->y; break;
    case OP_JMP_Y_DECREMENT: jumps = sm->y-- != 0; break;
    case OP_JMP_X_NOT_Y: jumps = sm->x != sm->y; break;
    case OP_JMP_PIN: jumps = pio_inputs(chip, sm->block) & op->mask; break;
    case OP_JMP_NOT_OSRE: jumps = sm->osr_count < sm->config.pull_threshold; break;
    case OP_WAIT_PIN:
        return !!(pio_inputs(chip, sm->block) & op->mask) == op->polarity ? STALL_NONE : STALL_PIN;
    case OP_WAIT_FLAG:
        if (!!(chip->pio.flags & op->mask) != op->polarity) return STALL_FLAG;
        if (op->polarity) pio_change_flags(chip, 0, op->mask);
        return STALL_NONE;
    case OP_IN: return sm_in(chip, sm, op);
    case OP_OUT_PINS:
        if (sm->osr_count >= sm->config.refill_at)
            return sm->tx.level ? STALL_REFILL : sm_starve(sm);
        outcome->pins = sm_map_pins(sm, sm_shift_out(sm, op), false, false);
        return STALL_NONE;
    case OP_OUT:
        if (sm->osr_count >= sm->config.refill_at)
            return sm->tx.level ? STALL_REFILL : sm_starve(sm);
        sm_write(sm, op, sm_shift_out(sm, op), op->bit_count, outcome);
        return STALL_NONE;
    case OP_PUSH: return sm_push(chip, sm, op);
    case OP_PULL: return sm_pull(chip, sm, op);
    case OP_PUT:
    case OP_GET: sm_put_get(chip, sm, op); return STALL_NONE;
    case OP_MOV: {
        uint32_t data = sm_read(chip, sm, op->source);
        if (op->operation != MOV_PLAIN)
            data = op->operation == MOV_INVERT ? ~data : reverse_bits(data);
        sm_write(sm, op, data, 0, outcome);
        return STALL_NONE;
    }
    case OP_IRQ_WAIT:
        // The PC moves on at once, as ADDR shows on silicon, and the wait follows.
        pio_change_flags(chip, op->mask, 0);
        sm_begin_irq_wait(sm, op);
        return STALL_NONE;
    case OP_IRQ_SET: pio_change_flags(chip, op->mask, 0); return STALL_NONE;
    case OP_IRQ_CLEAR: pio_change_flags(chip, 0, op->mask); return STALL_NONE;
    case OP_SET_PINS: outcome->pins = sm_write_pins(sm, op, op->data); return STALL_NONE;
    case OP_SET: *(op->destination == PLACE_X ? &sm->x : &sm->y) = op->data; return STALL_NONE;
    default: __builtin_unreachable();
    }
    if (jumps) outcome->next_pc = op->target;
    return STALL_NONE;
}

// One attempt at an instruction. Its side-set is issued even if it stalls. `standing` is the pin
// write that holds unless the instruction makes one of its own.
ALWAYS_INLINE stall_t sm_attempt(chip_t *chip, sm_t *sm, const pio_op_t *op, pin_write_t standing) {
    outcome_t outcome = {standing, op->next_pc};
    stall_t stall = sm_operate(chip, sm, op, &outcome);
    if (!stall) sm->pc = outcome.next_pc;
    sm_drive(chip, sm, outcome.pins, op->side_set, op->origin);
    sm_autopull(chip, sm);
    return stall;
}

// The usual tick: the word at the PC, with its delay taken in advance.
ALWAYS_INLINE void sm_tick(chip_t *chip, sm_t *sm) {
    const pio_op_t *op = &sm->ops[sm->pc];
    if (unlikely(sm->unusual || op->kind == OP_UNDECODED)) {
        sm_step(chip, sm);
        return;
    }
    stall_t stall = sm_attempt(chip, sm, op, (pin_write_t){0});
    if (unlikely(stall || sm->unusual)) {
        sm_finish_tick(chip, sm, op, stall);
        return;
    }
    sm->delay_taken = op->delay;
    sm->tick_256ths += (uint64_t)(op->delay + 1) * sm->config.divider_256ths;
    sm->due_cycle = sm->tick_256ths >> 8;
}

// Runs the state machines that are due in this cycle.
ALWAYS_INLINE void pio_cycle(chip_t *chip) {
    pio_t *pio = &chip->pio;
    uint64_t now = chip->now, due = NEVER;
    pio->due_cycle = NEVER;
    // One may wake a higher one for this very cycle, so `scheduled` is read afresh each time.
    for (unsigned next = 0, rest; (rest = pio->scheduled >> next); next++) {
        next += (unsigned)__builtin_ctz(rest);
        sm_t *sm = &pio->sms[next];
        if (sm->due_cycle == now) sm_tick(chip, sm);
        due = sooner(due, sm->due_cycle);
    }
    pio->due_cycle = sooner(due, pio->due_cycle);
}
