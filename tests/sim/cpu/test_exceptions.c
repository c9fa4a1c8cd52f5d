// Exceptions, sleep and faults, against Arm's architecture manuals and published latencies.
#include <string.h>

#include "tests/sim/cpu/rig.h"

enum { IRQ = 26, OTHER_IRQ = 27 }; // no peripheral here drives these

// Handlers append a hex digit to r4, which so tells the order in which they ran.
#define NOTE ".macro note digit; lsls r4, 4; adds r4, \\digit; .endm\n"

static void pulse(chip_t *chip, unsigned irq) {
    chip_set_irq(chip, irq, true);
    chip_set_irq(chip, irq, false);
}

static core_view_t view(const chip_t *chip) { return chip_view_core(chip, 0); }

TEST(an_interrupt_reaches_its_handler_in_15_or_12_cycles) {
    FOR_BOTH_CHIPS(model) {
        chip_t *chip = rig_new(model, "vector 42, 1f; poke ISER, 1 << 26; wfi; 1:");
        chip_run_cycles(chip, 100);
        pulse(chip, IRQ); // seen in cycle 101
        rig_finish(chip);
        assert_int_equal(chip_cycle(chip) - 101, model == CHIP_RP2040 ? 15 : 12);
    }
}

TEST(entry_stacks_an_aligned_frame_and_return_undoes_it) {
    FOR_BOTH_CHIPS(model) {
        chip_t *chip = rig_run(model, "vector 11, 1f; sub sp, 4; movs r0, 10; movs r3, 13\n"
                                      "mov r12, r3; cmp r0, r0; svc 0; mrs r6, apsr; bkpt 0\n"
                                      "1: mov r4, sp; mov r5, lr; mrs r7, ipsr\n"
                                      "movs r0, 1; mov r12, r0; adds r3, r0, r0; bx lr");
        uint32_t frame = RIG_STACK - 8 - 32;
        assert_int_equal(reg(chip, 4), frame);
        assert_int_equal(reg(chip, 5), 0xfffffff9);
        assert_int_equal(reg(chip, 7), EXCEPTION_SVCALL);
        assert_int_equal(rig_word(chip, frame), 10);
        assert_int_equal(rig_word(chip, frame + 24), chip_halt_info(chip)->pc - 4);
        assert_int_equal(rig_word(chip, frame + 28), 0x61000200); // Z, C, Thumb, padded
        assert_int_equal(reg(chip, 0), 10);
        assert_int_equal(reg(chip, 12), 13);
        assert_int_equal(reg(chip, 6), 0x60000000);
        assert_int_equal(reg(chip, SP), RIG_STACK - 4);
    }
}

TEST(a_thread_on_the_process_stack_is_handled_on_the_main_stack) {
    FOR_BOTH_CHIPS(model) {
        chip_t *chip =
            rig_run(model, "vector 11, 1f; ldr r0, =DATA; msr psp, r0\n"
                           "movs r0, 2; msr control, r0; svc 0; mrs r7, control; bkpt 0\n"
                           "1: mov r4, sp; mov r5, lr; mrs r6, psp; push {lr}; pop {pc}");
        assert_int_equal(reg(chip, 4), RIG_STACK);
        assert_int_equal(reg(chip, 5), 0xfffffffd);
        assert_int_equal(reg(chip, 6), RIG_DATA - 32);
        assert_int_equal(reg(chip, 7), 2);
        assert_int_equal(reg(chip, SP), RIG_DATA);
    }
}

TEST(urgent_interrupts_preempt_and_the_rest_follow_in_order) {
    FOR_BOTH_CHIPS(model) {
        chip_t *chip = rig_run(model, NOTE "vector 42, 1f; vector 43, 2f; vector 44, 3f\n"
                                           "vector 14, 4f; poke SHPR3, 0xc00000\n"
                                           "poke IPR + 24, 0x80800000; poke ISER, 7 << 26\n"
                                           "cpsid i; poke ICSR, 1 << 28; poke ISPR, 3 << 26\n"
                                           "note 1; cpsie i; note 7; bkpt 0\n"
                                           "1: note 2; poke ISPR, 1 << 28; note 4; bx lr\n"
                                           "2: note 5; bx lr\n"
                                           "3: note 3; mov r5, lr; bx lr\n"
                                           "4: note 6; bx lr");
        assert_int_equal(reg(chip, 4), 0x1234567);
        assert_int_equal(reg(chip, 5), 0xfffffff1);
    }
}

TEST(a_line_that_stays_high_interrupts_again) {
    chip_t *chip = rig_new(CHIP_RP2040, "vector 42, 1f; poke ISER, 1 << 26; b .\n"
                                        "1: adds r4, 1; poke ICPR, 1 << 26; bx lr");
    chip_set_irq(chip, IRQ, true);
    chip_run_cycles(chip, 1000);
    assert_true(reg(chip, 4) > 20);
    chip_set_irq(chip, IRQ, false);
    chip_run_cycles(chip, 100);
    assert_int_equal(view(chip).state, CORE_SPINNING);
}

TEST(nmi_ignores_primask) {
    FOR_BOTH_CHIPS(model) {
        chip_t *chip = rig_new(model, "vector 2, 1f; cpsid i; b .; 1: mrs r4, ipsr");
        chip_run_cycles(chip, 100);
        cpu_set_nmi_mask(chip->cpu[0], 1u << IRQ, chip_cycle(chip));
        pulse(chip, IRQ);
        rig_finish(chip);
        assert_int_equal(reg(chip, 4), EXCEPTION_NMI);
    }
}

TEST(basepri_and_priority_groups_hold_interrupts_back) {
    chip_t *chip = rig_run(CHIP_RP2350, NOTE "vector 42, 1f; vector 43, 2f\n"
                                             "poke IPR + 24, 0x40500000; poke ISER, 3 << 26\n"
                                             "movs r2, 0x50; msr basepri, r2; poke ISPR, 3 << 26\n"
                                             "movs r2, 0x60; msr basepri_max, r2; note 2\n"
                                             "poke AIRCR, 0x05fa0400; movs r2, 0; msr basepri, r2\n"
                                             "bkpt 0\n"
                                             "1: poke ISPR, 1 << 27; note 3; bx lr\n"
                                             "2: note 1; bx lr");
    assert_int_equal(reg(chip, 4), 0x1231);
}

TEST(an_interrupt_inside_an_it_block_keeps_its_conditions) {
    chip_t *chip = rig_run(CHIP_RP2350, "vector 42, 1f; poke ISER, 1 << 26; ldr r0, =ISPR\n"
                                        "cmp r0, r0; itet eq; streq r1, [r0]; movne r4, 1\n"
                                        "addeq r5, r6, 1; bkpt 0\n"
                                        "1: movs r6, 6; bx lr");
    assert_int_equal(reg(chip, 4), 0);
    assert_int_equal(reg(chip, 5), 7);
}

TEST(floating_point_state_is_stacked_only_if_the_handler_needs_it) {
    static const char *const source =
        "poke CPACR, 0xf00000; %s; vector 11, 1f; ldr r2, =0x40490fdb; vmov s3, r2\n"
        "ldr r2, =0x00c00000; vmsr fpscr, r2; svc 0; vmov r2, s3; vmrs r3, fpscr; bkpt 0\n"
        "1: mov r4, sp; mov r5, lr; %s; bx lr";
    static const char *const uses_fpu = "vmrs r6, fpscr; vmov s3, r6";
    static const struct {
        const char *setup, *handler;
        bool stacked;
    } cases[] = {{"", "", false}, {"", uses_fpu, true}, {"poke FPCCR, 1 << 31", "", true}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        chip_t *chip =
            rig_run(CHIP_RP2350, sandbox_printf(source, cases[i].setup, cases[i].handler));
        uint32_t frame = RIG_STACK - 0x68;
        assert_int_equal(reg(chip, 4), frame);
        assert_int_equal(reg(chip, 5), 0xffffffe9);
        assert_int_equal(reg(chip, 6), 0);
        assert_int_equal(rig_word(chip, frame + 0x20 + 4 * 3), cases[i].stacked ? 0x40490fdb : 0);
        assert_int_equal(reg(chip, 2), 0x40490fdb);
        assert_int_equal(reg(chip, 3), 0x00c00000);
        assert_int_equal(reg(chip, SP), RIG_STACK);
    }
}

TEST(wfi_wakes_under_primask_but_wfe_needs_sevonpend) {
    static const struct {
        const char *code;
        bool wakes;
    } cases[] = {{"poke ISER, 1 << 26; cpsid i; wfi", true},
                 {"wfi", false},
                 {"poke ISER, 1 << 26; cpsid i; wfe", false},
                 {"poke SCR, 16; wfe", true}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        chip_t *chip = rig_new(CHIP_RP2040, cases[i].code);
        assert_int_equal(chip_run(chip, 1000000), CHIP_IDLE);
        assert_int_equal(view(chip).state, CORE_ASLEEP);
        pulse(chip, IRQ);
        assert_int_equal(chip_run(chip, 2000000), cases[i].wakes ? CHIP_FAULTED : CHIP_IDLE);
    }
}

TEST(sev_wakes_the_other_core) {
    FOR_BOTH_CHIPS(model) {
        chip_t *chip = rig_new(model, "ldr r0, =SIO; ldr r0, [r0]; cmp r0, 0; bne 1f\n"
                                      "wfe; bkpt 0; 1: sev; b .");
        assert_int_equal(chip_run(chip, 1000000), CHIP_IDLE);
        assert_true(view(chip).awaits_event);
        rig_start(chip, 1, RIG_CODE);
        rig_finish(chip);
    }
}

TEST(sleep_on_exit_never_returns_to_the_thread) {
    chip_t *chip = rig_new(CHIP_RP2040, "vector 15, 1f; poke SCR, 2; poke SYST_RVR, 999\n"
                                        "poke SYST_CSR, 7; wfi; bkpt 0; 1: adds r4, 1; bx lr");
    assert_int_equal(chip_run_cycles(chip, 10500), CHIP_AT_LIMIT);
    assert_int_equal(reg(chip, 4), 10);
}

TEST(load_is_split_into_handlers_sleep_and_spinning) {
    chip_t *chip = rig_new(CHIP_RP2040, "vector 42, 1f; vector 43, 2f; poke IPR + 24, 0x400000\n"
                                        "poke ISER, 3 << 26; wfi; b .\n"
                                        "1: adds r4, 100; movs r0, r4; 3: subs r0, 1; bne 3b\n"
                                        "2: bx lr");
    chip_run_cycles(chip, 1000);
    pulse(chip, IRQ);
    chip_run_cycles(chip, 100);
    assert_int_equal(view(chip).exception, EXCEPTION_IRQ0 + IRQ);
    pulse(chip, OTHER_IRQ);
    chip_run_cycles(chip, 900);
    pulse(chip, IRQ);
    chip_run_cycles(chip, 1000);

    core_view_t core = view(chip);
    const handler_load_t *slow = &core.handlers[EXCEPTION_IRQ0 + IRQ];
    const handler_load_t *empty = &core.handlers[EXCEPTION_IRQ0 + OTHER_IRQ];
    assert_int_equal(slow->address, rig_word(chip, RIG_VECTORS + 4 * 42) - 1);
    assert_int_equal(slow->count, 2);
    assert_int_equal(slow->min_cycles, empty->total_cycles + 2 + 299);
    assert_int_equal(slow->max_cycles, empty->total_cycles + 2 + 599);
    uint64_t idle = core.asleep_cycles + core.spinning_cycles;
    assert_in_range(core.asleep_cycles, 950, 1000);
    assert_in_range(core.on_cycles - idle - slow->total_cycles - empty->total_cycles, 20, 50);
    assert_string_equal(exception_name(CHIP_RP2040, EXCEPTION_IRQ0 + 11), "DMA_IRQ_0");
    assert_string_equal(exception_name(CHIP_RP2350, EXCEPTION_IRQ0 + 11), "DMA_IRQ_1");
}

TEST(each_fault_ends_the_run_with_its_reason_and_place) {
    static const struct {
        chip_model_t model;
        const char *setup, *culprit, *reason;
    } faults[] = {
        {CHIP_RP2040, "", "udf 1", "HardFault: undefined instruction 0xde01"},
        {CHIP_RP2040, "", ".inst.w 0xfbb0f0f1", "0xfbb0f0f1 (a Cortex-M0+ lacks it)"},
        {CHIP_RP2040, "ldr r0, =DATA + 2", "ldr r1, [r0]", "unaligned 4-byte access to 0x20020002"},
        {CHIP_RP2040, "ldr r0, =0x30000000", "ldm r0!, {r1, r2}", "bus error reading 0x30000000"},
        {CHIP_RP2040, "ldr r0, =0x20042000", "str r1, [r0]", "bus error writing 0x20042000"},
        {CHIP_RP2040, "movs r0, 0", "bx r0", "a null pointer"},
        {CHIP_RP2040, "ldr r0, =DATA", "bx r0", "Thumb bit is clear"},
        {CHIP_RP2040, "cpsid i", "svc 0", "SVC while"},
        {CHIP_RP2040, "", "bkpt 7", "BKPT 0x07"},
        {CHIP_RP2040, "poke ICSR, 1 << 28", "nop", "PendSV has no handler"},
        {CHIP_RP2040, "vector 2, 1f; poke ICSR, 1 << 31; 1:", "udf 0", "lock-up: undefined"},
        {CHIP_RP2040, "vector 11, 1f; svc 0; 1: ldr r0, =-3 - 16", "bx r0",
         "EXC_RETURN 0xffffffed"},
        {CHIP_RP2040, "vector 11, 1f; svc 0; 1: str r4, [sp, 28]", "bx lr", "damaged stack frame"},
        {CHIP_RP2040, "movs r0, 1; msr control, r0; ldr r0, =ICSR", "ldr r0, [r0]", "unprivileged"},
        {CHIP_RP2350, "ldr r0, =DATA + 2", "ldrd r2, r3, [r0]", "unaligned"},
        {CHIP_RP2350, "poke CCR, 8; ldr r0, =DATA + 2", "ldr r1, [r0]", "unaligned"},
        {CHIP_RP2350, "poke CCR, 16", "udiv r0, r0, r4", "division by zero"},
        {CHIP_RP2350, "", "vmov s0, r0", "the FPU, is not enabled"},
        {CHIP_RP2350, "ldr r0, =STACK - 8; msr msplim, r0", "push {r0-r2}", "below MSPLIM"},
        {CHIP_RP2350, "ldr r0, =STACK - 8; msr msplim, r0", "sub sp, 0x1000", "below MSPLIM"},
        {CHIP_RP2350, "", "mcr p7, 2, r4, c0, c0, 0", "redundancy coprocessor"},
    };
    for (size_t i = 0; i < sizeof faults / sizeof *faults; i++) {
        chip_t *chip =
            rig_new(faults[i].model, sandbox_printf("b 8f; .ltorg; 8: %s\n7: %s\n"
                                                    "bkpt 0; .ltorg; .org 0x100; .word 7b",
                                                    faults[i].setup, faults[i].culprit));
        assert_int_equal(chip_run_cycles(chip, 1000), CHIP_FAULTED);
        assert_contains(chip_halt_info(chip)->reason, faults[i].reason);
        assert_int_equal(chip_halt_info(chip)->pc, RIG_CODE + rig_word(chip, RIG_CODE + 0x100));
    }
}

TEST(a_call_to_nowhere_names_its_caller) {
    chip_t *chip = rig_new(CHIP_RP2040, "ldr r0, =0x50000001; blx r0");
    assert_int_equal(chip_run_cycles(chip, 100), CHIP_FAULTED);
    assert_int_equal(chip_halt_info(chip)->pc, 0x50000000);
    assert_int_equal(chip_halt_info(chip)->lr, RIG_CODE + 5);
}

TEST(a_reset_request_ends_the_run) {
    chip_t *chip = rig_new(CHIP_RP2040, "poke AIRCR, 4; adds r4, 1; poke AIRCR, 0x05fa0004; b .");
    assert_int_equal(chip_run_cycles(chip, 100), CHIP_EXITED);
    assert_int_equal(reg(chip, 4), 1); // the write without the key did nothing
}

TEST(a_system_register_with_no_model_is_named) {
    const diagnostics_t *diagnostics = chip_diagnostics(rig_run(CHIP_RP2350, "poke 0xe0000e00, 1"));
    assert_int_equal(diagnostics->count, 1);
    assert_string_equal(diagnostics->list[0].id, "unmodelled-register");
    assert_int_equal(diagnostics->list[0].subject, 0xe0000e00);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        SANDBOX_TEST(an_interrupt_reaches_its_handler_in_15_or_12_cycles),
        SANDBOX_TEST(entry_stacks_an_aligned_frame_and_return_undoes_it),
        SANDBOX_TEST(a_thread_on_the_process_stack_is_handled_on_the_main_stack),
        SANDBOX_TEST(urgent_interrupts_preempt_and_the_rest_follow_in_order),
        SANDBOX_TEST(a_line_that_stays_high_interrupts_again),
        SANDBOX_TEST(nmi_ignores_primask),
        SANDBOX_TEST(basepri_and_priority_groups_hold_interrupts_back),
        SANDBOX_TEST(an_interrupt_inside_an_it_block_keeps_its_conditions),
        SANDBOX_TEST(floating_point_state_is_stacked_only_if_the_handler_needs_it),
        SANDBOX_TEST(wfi_wakes_under_primask_but_wfe_needs_sevonpend),
        SANDBOX_TEST(sev_wakes_the_other_core),
        SANDBOX_TEST(sleep_on_exit_never_returns_to_the_thread),
        SANDBOX_TEST(load_is_split_into_handlers_sleep_and_spinning),
        SANDBOX_TEST(each_fault_ends_the_run_with_its_reason_and_place),
        SANDBOX_TEST(a_call_to_nowhere_names_its_caller),
        SANDBOX_TEST(a_reset_request_ends_the_run),
        SANDBOX_TEST(a_system_register_with_no_model_is_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
