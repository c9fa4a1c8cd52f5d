#include "tests/sim/cpu/rig.h"

#include <string.h>

static const char prelude[] =
    ".syntax unified; .thumb\n"
    "VECTORS = 0x20000000; DATA = 0x20020000; STACK = 0x20030000; SIO = 0xd0000000\n"
    "SYST_CSR = 0xe000e010; SYST_RVR = 0xe000e014; SYST_CVR = 0xe000e018\n"
    "ISER = 0xe000e100; ISPR = 0xe000e200; ICPR = 0xe000e280; IPR = 0xe000e400\n"
    "ICSR = 0xe000ed04; AIRCR = 0xe000ed0c; SCR = 0xe000ed10; CCR = 0xe000ed14\n"
    "SHPR3 = 0xe000ed20; CPACR = 0xe000ed88; FPCCR = 0xe000ef34\n"
    ".macro poke address, value; ldr r0, =\\address; ldr r1, =\\value; str r1, [r0]; .endm\n"
    ".macro vector n, label; ldr r0, =VECTORS + 4 * \\n; ldr r1, 91f\n"
    "90: add r1, pc; str r1, [r0]; b 92f; .balign 4; 91: .word \\label - 90b - 3; 92:; .endm\n"
    ".macro start_clock; poke SYST_RVR, 0xffffff; poke SYST_CSR, 5; ldr r7, =SYST_CVR; .endm\n"
    ".macro mark register; ldr \\register, [r7]; .endm\n";

program_t rig_assemble(chip_model_t model, const char *source) {
    require_program("arm-none-eabi-as");
    const char *cpu =
        model == CHIP_RP2350 ? ".cpu cortex-m33; .fpu fpv5-sp-d16" : ".cpu cortex-m0plus";
    write_file("program.s", sandbox_printf("%s\n%s%s\nbkpt 0\n", cpu, prelude, source));
    assert_status(PROGRAM("arm-none-eabi-as", "program.s", "-o", "program.o"), 0);
    assert_status(PROGRAM("arm-none-eabi-objcopy", "-O", "binary", "program.o", "program.bin"), 0);
    program_t program;
    program.bytes = (const uint8_t *)read_file("program.bin", &program.size);
    return program;
}

static void release_chip(void *chip) { chip_destroy(chip); }

void rig_start(chip_t *chip, unsigned core, uint32_t address) {
    cpu_start(chip->cpu[core], RIG_VECTORS, RIG_STACK - 0x1000 * core, address | 1);
}

chip_t *rig_create(const chip_config_t *config, program_t program, uint32_t address) {
    chip_t *chip = chip_create(config);
    assert_non_null(chip);
    memcpy(chip_memory(chip, address, program.size), program.bytes, program.size);
    rig_start(chip, 0, address);
    return chip;
}

chip_t *rig_load(const chip_config_t *config, program_t program, uint32_t address) {
    return sandbox_keep(rig_create(config, program, address), release_chip);
}

chip_t *rig_new(chip_model_t model, const char *source) {
    return rig_load(&(chip_config_t){.model = model}, rig_assemble(model, source), RIG_CODE);
}

void rig_finish(chip_t *chip) {
    assert_int_equal(chip_run_cycles(chip, 10000000), CHIP_FAULTED);
    assert_contains(chip_halt_info(chip)->reason, "BKPT 0x00");
}

chip_t *rig_run(chip_model_t model, const char *source) {
    chip_t *chip = rig_new(model, source);
    rig_finish(chip);
    return chip;
}

uint32_t rig_word(chip_t *chip, uint32_t address) {
    uint32_t word;
    memcpy(&word, chip_memory(chip, address, sizeof word), sizeof word);
    return word;
}
