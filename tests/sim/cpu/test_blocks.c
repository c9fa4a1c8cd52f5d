// Blocks against the step engine, which runs every instruction by itself: wherever a run is cut,
// the two must be in the same state in the same cycle.
#include <string.h>

#include "common/random.h"
#include "tests/sim/cpu/rig.h"

#ifndef EFFORT
#define EFFORT 1 // multiplies the number of cases, for a longer run by hand
#endif

typedef struct {
    chip_t *fast, *step;
    uint64_t seed; // names the case
} engines_t;

#define FOR_BOTH_ENGINES(chip, engines)                                                            \
    for (chip_t * (chip) = (engines)->fast; (chip);                                                \
         (chip) = (chip) == (engines)->fast ? (engines)->step : NULL)

static bool same_core(const cpu_t *a, const cpu_t *b) {
    return a->cycle == b->cycle && a->state == b->state && *a->last_access == *b->last_access &&
           memcmp(a->r, b->r, (PC + 1) * sizeof *a->r) == 0 && cpu_apsr(a) == cpu_apsr(b) &&
           a->pipeline == b->pipeline && a->it == b->it;
}

static chip_stop_t run_both(const engines_t *engines, uint64_t cycles) {
    chip_t *fast = engines->fast, *step = engines->step;
    chip_stop_t stop = chip_run_cycles(fast, cycles);
    bool same = chip_run_cycles(step, cycles) == stop && chip_cycle(fast) == chip_cycle(step) &&
                memcmp(fast->bus.sram, step->bus.sram, 0x4000) == 0;
    for (unsigned core = 0; core < 2; core++)
        if (!same || !same_core(fast->cpu[core], step->cpu[core]))
            fail_msg(
                "case %u: core %u is at %#x in cycle %u of %u, and should be at %#x in %u of %u",
                (unsigned)engines->seed, core, cpu_pc(fast->cpu[core]),
                (unsigned)fast->cpu[core]->cycle, (unsigned)chip_cycle(fast),
                cpu_pc(step->cpu[core]), (unsigned)step->cpu[core]->cycle,
                (unsigned)chip_cycle(step));
    return stop;
}

static engines_t load_both(chip_model_t model, const char *source, uint32_t address) {
    program_t program = rig_assemble(model, source);
    return (engines_t){
        rig_load(&(chip_config_t){.model = model}, program, address),
        rig_load(&(chip_config_t){.model = model, .step_engine = true}, program, address), model};
}

// In long runs, because the start of a run makes every block check its code.
static void finish_both(const engines_t *engines) {
    assert_int_equal(run_both(engines, 1000000), CHIP_FAULTED);
    assert_contains(chip_halt_info(engines->fast)->reason, "BKPT 0x00");
    assert_true(engines->fast->cpu[0]->blocks.block_count > 0);
    assert_int_equal(engines->step->cpu[0]->blocks.block_count, 0);
}

// ---- Random code. Each core loops over a body of random instructions, under SysTick interrupts.
// Whatever faults is replaced, so that the bodies come to run for long.

enum { BODY_BYTES = 96, CORE_BYTES = 0x200, BODY_OFFSET = 0x100, HANDLER_OFFSET = 0x80 };

// The handler folds the interrupted state into memory. A turn starts with pointers in r4 to r7,
// of which one is to flash, and one now and then is to the code of both cores.
static const char random_frame[] =
    "PERIOD = 400\n.rept 2\n0: poke SYST_RVR, PERIOD; PERIOD = PERIOD + 73; poke SYST_CSR, 7\n"
    "1: ldr r4, =SIO; ldr r4, [r4]; lsls r4, 11; ldr r5, =0x20002c00; add r4, r5; mov sp, r4\n"
    "ldr r4, =0x20002000; movs r5, 12; ldr r6, =0x10004100; ldr r7, [r4, 124]; b 2f; .ltorg\n"
    ".org 0b + 0x80; ldr r0, =0x20000800; ldr r1, [r0]; ldr r2, [sp, 24]; ldr r3, [sp, 28]\n"
    "adds r1, r2; rors r1, r2; adds r1, r3; str r1, [r0]; bx lr; .ltorg\n"
    ".org 0b + 0x100; 2: .fill 64, 2, 0xbf00; b 1b; .org 0b + 0x200\n.endr";

static bool is_likely_to_run(const insn_t *in, uint64_t *seed) {
    bool rare = random_below(seed, 16) == 0;
    switch (in->op) {
    case INSN_UNDEFINED:
    case INSN_HINT:
    case INSN_BKPT:
    case INSN_COPROCESSOR: return false;
    case INSN_B:
    case INSN_BL:
    case INSN_B_COND:
    case INSN_CBZ: return in->imm + 12 < 36;
    case INSN_LDM:
    case INSN_STM: return rare || in->n == SP || in->n == 4;
    default: break;
    }
    if (rare) return true;
    if (in->op >= INSN_LDR && in->op <= INSN_STRD && in->op != INSN_LDR_LITERAL)
        return (in->n == 4 || in->n == 6 || in->n == 7 || in->n == SP) &&
               (in->m == ZERO || in->m == 5 || in->op >= INSN_LDRD);
    return in->op != INSN_BX && in->op != INSN_BLX && (in->d < 4 || in->d > 7);
}

// Some kinds are too few among random bits.
static uint32_t random_bytes(uint64_t *seed, bool wide) {
    static const uint32_t narrow[][2] = {
        {0xbf00, 0xff},  {0xbf00, 0},     {0xd000, 0xf07}, {0xe000, 7},      {0xb100, 0x83f},
        {0x4000, 0x3ff}, {0x4000, 0x3ff}, {0xb400, 0x9ff}, {0x0000, 0x3fff}, {0x4400, 0x3ff}};
    static const uint32_t wider[][2] = {{0xf800f000, 0x00070000}, {0x8000f000, 0x000703c0},
                                        {0x0000ea00, 0x7fff01ff}, {0x0000f804, 0xffff0170},
                                        {0x0000e844, 0xff0701b0}, {0x0000fb00, 0xff0f000f}};
    uint32_t bits = (uint32_t)random_next(seed);
    if (random_below(seed, 2)) return wide ? bits | 0xe000 : bits;
    const uint32_t *kind = wide ? wider[random_below(seed, 6)] : narrow[random_below(seed, 10)];
    return kind[0] | (bits & kind[1]);
}

static unsigned put_instruction(const engines_t *engines, uint32_t address, uint64_t *seed) {
    bool m33 = chip_is_rp2350(engines->fast), wide = random_below(seed, m33 ? 3 : 30) == 0;
    insn_t in;
    do decode(&in, random_bytes(seed, wide), m33);
    while (!is_likely_to_run(&in, seed));
    FOR_BOTH_ENGINES(chip, engines) memcpy(chip_memory(chip, address, 4), &in.bytes, in.length);
    return in.length;
}

static void restart(const engines_t *engines, program_t frame, uint32_t base, unsigned cores,
                    uint64_t *seed) {
    uint32_t pointer = random_below(seed, 8) ? 0x20002100 : base + BODY_OFFSET;
    FOR_BOTH_ENGINES(chip, engines) {
        chip->halted = false;
        memcpy(chip_memory(chip, 0x20002000 + 124, 4), &pointer, 4);
        for (unsigned core = 0; core < cores; core++) {
            uint32_t start = base + core * CORE_BYTES, handler = start + HANDLER_OFFSET + 1;
            memcpy(chip_memory(chip, start, BODY_OFFSET), frame.bytes + core * CORE_BYTES,
                   BODY_OFFSET);
            memcpy(chip_memory(chip, RIG_VECTORS + 4 * EXCEPTION_SYSTICK, 4), &handler, 4);
            rig_start(chip, core, start);
        }
    }
}

// Returns the number of blocks that were made.
static unsigned compare_random_code(program_t frame, chip_model_t model, uint64_t seed) {
    uint32_t base = seed & 1 ? XIP_BASE : RIG_CODE;
    unsigned cores = seed & 2 ? 2 : 1;
    engines_t engines = {
        rig_create(&(chip_config_t){.model = model}, frame, base),
        rig_create(&(chip_config_t){.model = model, .step_engine = true}, frame, base), seed};
    for (uint32_t at = 0; at < 0x2000; at += 4) {
        uint32_t word = (uint32_t)random_next(&seed);
        if (word % 4 == 0) word = base + BODY_OFFSET + (word >> 8) % BODY_BYTES; // for POP {PC}
        FOR_BOTH_ENGINES(chip, &engines) memcpy(chip_memory(chip, 0x20002000 + at, 4), &word, 4);
    }
    for (unsigned core = 0; core < cores; core++)
        for (uint32_t at = 0; at < BODY_BYTES;)
            at += put_instruction(&engines, base + core * CORE_BYTES + BODY_OFFSET + at, &seed);
    restart(&engines, frame, base, cores, &seed);
    for (unsigned slice = 0; slice < 250; slice++) {
        if (run_both(&engines, 1 + random_below(&seed, slice % 8 ? 40 : 1500)) == CHIP_AT_LIMIT)
            continue;
        const chip_halt_t *halt = chip_halt_info(engines.step);
        uint32_t body = base + halt->core * CORE_BYTES + BODY_OFFSET;
        bool in_body = halt->pc - body < BODY_BYTES;
        put_instruction(&engines,
                        in_body ? halt->pc : body + 2 * random_below(&seed, BODY_BYTES / 2), &seed);
        restart(&engines, frame, base, cores, &seed);
    }
    unsigned blocks = engines.fast->cpu[0]->blocks.block_count;
    chip_destroy(engines.fast);
    chip_destroy(engines.step);
    return blocks;
}

TEST(random_code_runs_alike_on_one_core_or_two) {
    enum { CASES = 60 * EFFORT };
    FOR_BOTH_CHIPS(model) {
        program_t frame = rig_assemble(model, random_frame);
        unsigned blocks = 0;
        for (uint64_t seed = 0; seed < CASES; seed++)
            blocks += compare_random_code(frame, model, seed);
        assert_true(blocks > 5 * CASES);
    }
}

TEST(calls_and_returns_run_alike_wherever_they_are_cut) {
    FOR_BOTH_CHIPS(model) {
        engines_t engines =
            load_both(model,
                      "1: bl 2f; nop; bl 2f; adr r0, 3f; adds r0, 1; blx r0; bl 3f; b 1b\n"
                      "2: push {r4, lr}; sub sp, 8; bl 3f; add sp, 8; pop {r4, pc}\n"
                      ".balign 4; 3: adds r5, 1; bx lr",
                      XIP_BASE);
        for (unsigned i = 0; i < 2000; i++)
            assert_int_equal(run_both(&engines, 1 + i % 23), CHIP_AT_LIMIT);
    }
}

TEST(a_stack_overflow_in_a_block_faults) {
    static const char *const growth[] = {"push {r0, r1}", "sub sp, 8"};
    for (unsigned i = 0; i < 2; i++) {
        engines_t engines = load_both(
            CHIP_RP2350,
            sandbox_printf("ldr r0, =STACK - 800; msr msplim, r0; 1: adds r4, 1; %s; b 1b",
                           growth[i]),
            RIG_CODE);
        assert_int_equal(run_both(&engines, 10000), CHIP_FAULTED);
        assert_int_equal(reg(engines.fast, 4), 101);
    }
}

// A block gives up at the load from SIO. The core is then put back there with other flags, as a
// return from an exception might do.
TEST(a_conditional_instruction_is_tested_again_when_a_block_resumes_at_it) {
    chip_t *chip = rig_new(CHIP_RP2350, "1: cmp r2, 0; it ne; ldrne r4, [r2]; adds r5, 1; b 1b");
    cpu_t *cpu = chip->cpu[0];
    cpu->r[2] = SIO_BASE;
    chip_run_cycles(chip, 1000);
    while (cpu_pc(cpu) != RIG_CODE + 6) chip_run_cycles(chip, 1);
    assert_non_null(cpu->blocks.resume);
    position_t load = cpu->blocks.resume->position;
    assert_int_equal(load.address, RIG_CODE + 4);

    cpu->r[PC] = load.address + 4;
    cpu->pipeline = load.pipeline;
    cpu->it = load.it;
    cpu_set_nzcv(cpu, 1u << 30);
    cpu->r[2] = RIG_CODE;
    chip_run_cycles(chip, 1);
    assert_int_equal(reg(chip, 4), 0);
}

// ---- Code that changes

TEST(a_block_that_rewrites_its_own_next_instruction_runs_the_new_one) {
    FOR_BOTH_CHIPS(model) {
        engines_t engines =
            load_both(model,
                      "adr r0, 2f; ldr r1, =0x3400; movs r2, 100; .balign 4\n"
                      "1: adds r1, 1; strh r1, [r0]; 2: adds r4, 0; subs r2, 1; bne 1b",
                      RIG_CODE);
        finish_both(&engines);
        assert_int_equal(reg(engines.fast, 4), 5050);
    }
}

TEST(a_block_ends_when_the_other_core_or_the_dma_rewrites_it) {
    static const char *const writers[] = {
        "ldr r1, =0xbe00; ldr r0, =0x20003000; movs r2, 99\n"
        "3: strh r1, [r0]; subs r2, 1; bgt 3b; ldr r0, =0x20001002; cmp r2, 0; beq 3b",
        "movs r2, 200; 3: subs r2, 1; bne 3b; poke DATA, 0xbe00; poke 0x50000000, DATA\n"
        "poke 0x50000004, 0x20001002; poke 0x50000008, 1; poke 0x5000000c, 0x1f8005"};
    for (unsigned i = 0; i < 2; i++) {
        engines_t engines = load_both(
            CHIP_RP2040,
            sandbox_printf("1: .rept 12; adds r4, 1; .endr; b 1b; .org 0x100; %s; b .", writers[i]),
            RIG_CODE);
        FOR_BOTH_ENGINES(chip, &engines) rig_start(chip, 1, RIG_CODE + 0x100);
        finish_both(&engines);
    }
}

TEST(code_that_has_left_the_flash_cache_is_waited_for_again) {
    static const char *const evictions[] = {"ldr r0, =0x10004010; ldr r0, [r0]",
                                            "poke 0x14000004, 1"};
    for (unsigned i = 0; i < 2; i++) {
        engines_t engines = load_both(
            CHIP_RP2040,
            sandbox_printf(
                "movs r5, 50; 1: movs r4, 30; 2: .rept 12; adds r6, 1; .endr; subs r4, 1; bne 2b\n"
                "%s; subs r5, 1; bne 1b",
                evictions[i]),
            XIP_BASE);
        finish_both(&engines);
    }
}

TEST(more_code_than_there_is_room_for_still_runs) {
    engines_t engines = load_both(
        CHIP_RP2040,
        "movs r5, 20; 1: .rept 3000; adds r4, 1; b 2f; 2:; .endr; subs r5, 1; beq 3f; bl 1b; 3:",
        RIG_CODE);
    finish_both(&engines);
    assert_int_equal(reg(engines.fast, 4), 60000);
}

// ---- Delay loops

TEST(delay_loops_are_left_at_the_right_turn_by_interrupts_and_limits) {
    static const char *const loops[] = {"subs r4, 3; bcs 1b", "subs r4, 1; bne 1b",
                                        "nop; nop; subs r4, 2; bne 1b", "nop; subs r4, 7; bcs 1b"};
    FOR_BOTH_CHIPS(model) {
        for (unsigned i = 0; i < 8; i++) {
            engines_t engines = load_both(
                model,
                sandbox_printf("vector 15, 3f; poke SYST_RVR, 1776; poke SYST_CSR, 7; %s\n"
                               "2: adds r5, 26; movs r4, r5; 1: %s; adcs r6, r4; b 2b\n"
                               "3: ldr r0, [sp, 24]; ldr r1, [sp, 28]; add r7, r0; add r7, r1; add "
                               "r7, r4; bx lr",
                               i < 4 ? "" : "nop", loops[i % 4]),
                RIG_CODE);
            for (unsigned slice = 0; slice < 200; slice++)
                assert_int_equal(run_both(&engines, 1 + slice * 37 % 900), CHIP_AT_LIMIT);
        }
    }
}

// Without skipping, this would outlast the suite's time limit. A turn takes 3 cycles, and the
// last 2.
TEST(an_hour_of_delay_loops_passes_at_once) {
    chip_t *chip = rig_new(CHIP_RP2040, "movs r5, 200; 2: ldr r4, =3000000000\n"
                                        "1: subs r4, 3; bcs 1b; subs r5, 1; bne 2b");
    assert_int_equal(chip_run_cycles(chip, NEVER / 2), CHIP_FAULTED);
    assert_in_range(chip_cycle(chip) - 200 * (2 + UINT64_C(3000000000) + 2 + 3), 0, 3);
}

TEST(both_engines_find_a_sleeping_chip_idle_in_the_same_cycle) {
    FOR_BOTH_CHIPS(model) {
        engines_t engines =
            load_both(model, "movs r4, 200; 1: push {r4}; subs r4, 1; bne 1b; wfi", RIG_CODE);
        FOR_BOTH_ENGINES(chip, &engines) assert_int_equal(chip_run(chip, 1000000000), CHIP_IDLE);
        assert_int_equal(chip_cycle(engines.fast), chip_cycle(engines.step));
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        SANDBOX_TEST(random_code_runs_alike_on_one_core_or_two),
        SANDBOX_TEST(calls_and_returns_run_alike_wherever_they_are_cut),
        SANDBOX_TEST(a_stack_overflow_in_a_block_faults),
        SANDBOX_TEST(a_conditional_instruction_is_tested_again_when_a_block_resumes_at_it),
        SANDBOX_TEST(a_block_that_rewrites_its_own_next_instruction_runs_the_new_one),
        SANDBOX_TEST(a_block_ends_when_the_other_core_or_the_dma_rewrites_it),
        SANDBOX_TEST(code_that_has_left_the_flash_cache_is_waited_for_again),
        SANDBOX_TEST(more_code_than_there_is_room_for_still_runs),
        SANDBOX_TEST(delay_loops_are_left_at_the_right_turn_by_interrupts_and_limits),
        SANDBOX_TEST(an_hour_of_delay_loops_passes_at_once),
        SANDBOX_TEST(both_engines_find_a_sleeping_chip_idle_in_the_same_cycle),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
