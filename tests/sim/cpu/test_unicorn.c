// Both cores against Unicorn, on seeded random instructions and random state.
#include <stdio.h>
#include <string.h>
#include <unicorn/unicorn.h>

#include "common/random.h"
#include "sim/cpu/core.h"
#include "tests/test.h"

#ifndef EFFORT
#define EFFORT 1 // multiplies the number of cases, for a longer run by hand
#endif

enum { DATA_BYTES = 0x4000, CODE_BYTES = 0x20000, SLOT_BYTES = 32, FP_REGISTERS = 32 };
#define CODE_BASE (SRAM_BASE + 0x10000)

typedef struct {
    uint32_t r[16], apsr, s[FP_REGISTERS], fpscr;
} state_t;

typedef struct {
    chip_t *chip;
    uc_engine *uc;
    uint64_t seed;
    bool with_fpu, saw_unaligned;
    uint32_t slot; // the next case's address
    uint16_t code[10];
    unsigned halfwords, compared;
} pair_t;

static void note_access(uc_engine *uc, uc_mem_type type, uint64_t address, int size, int64_t value,
                        void *context) {
    (void)uc, (void)type, (void)value;
    if (address % (size < 4 ? (unsigned)size : 4)) ((pair_t *)context)->saw_unaligned = true;
}

static uc_control_type control(unsigned type, unsigned arguments) {
    return UC_CTL_WRITE(type, arguments);
}

static void open_unicorn(pair_t *pair) {
    uc_hook hook;
    if (pair->uc) uc_close(pair->uc);
    assert_int_equal(uc_open(UC_ARCH_ARM, UC_MODE_THUMB, &pair->uc), UC_ERR_OK);
    int model = chip_is_rp2350(pair->chip) ? UC_CPU_ARM_CORTEX_M33 : UC_CPU_ARM_CORTEX_M0;
    assert_int_equal(uc_ctl(pair->uc, control(UC_CTL_CPU_MODEL, 1), model), UC_ERR_OK);
    uc_mem_map(pair->uc, SRAM_BASE, DATA_BYTES, UC_PROT_READ | UC_PROT_WRITE);
    uc_mem_map(pair->uc, CODE_BASE, CODE_BYTES, UC_PROT_READ | UC_PROT_EXEC);
    uc_mem_write(pair->uc, SRAM_BASE, pair->chip->bus.sram, DATA_BYTES);
    uc_mem_write(pair->uc, CODE_BASE, chip_memory(pair->chip, CODE_BASE, CODE_BYTES), CODE_BYTES);
    uc_hook_add(pair->uc, &hook, UC_HOOK_MEM_READ | UC_HOOK_MEM_WRITE, (void *)note_access, pair, 1,
                0);
    pair->slot = CODE_BASE;
}

static void open_pair(pair_t *pair, chip_model_t model, uint64_t seed) {
    *pair = (pair_t){.chip = chip_create(&(chip_config_t){.model = model}), .seed = seed};
    assert_non_null(pair->chip);
    for (uint32_t i = 0; i < pair->chip->bus.sram_bytes; i++)
        pair->chip->bus.sram[i] = (uint8_t)random_next(&pair->seed);
    open_unicorn(pair);
}

static void close_pair(pair_t *pair) {
    uc_close(pair->uc);
    chip_destroy(pair->chip);
}

static uint32_t random_word(uint64_t *seed) {
    static const uint32_t edges[] = {0,          1,          31,         32,         33,
                                     0xff,       0x7fff,     0x8000,     0x7fffffff, 0x80000000,
                                     0xffffffff, 0x80008000, 0x7f807f80, 0xffff0000};
    switch (random_below(seed, 4)) {
    case 0: return edges[random_below(seed, sizeof edges / sizeof *edges)];
    case 1: return (uint32_t)random_next(seed) >> random_below(seed, 32);
    default: return (uint32_t)random_next(seed);
    }
}

static uint32_t random_pointer(uint64_t *seed) {
    uint32_t address = SRAM_BASE + 0x1000 + random_below(seed, 0x1000);
    return random_below(seed, 4) ? address & ~3u : address;
}

static uint32_t random_float(uint64_t *seed) {
    static const uint32_t exponents[] = {0,   0,   1,   2,   63,  64,  103, 112,
                                         113, 126, 127, 127, 127, 128, 129, 142,
                                         143, 150, 157, 158, 159, 254, 255, 255};
    uint32_t exponent = exponents[random_below(seed, sizeof exponents / sizeof *exponents)];
    uint32_t fraction = random_word(seed) << random_below(seed, 2) * random_below(seed, 24);
    return random_below(seed, 2) << 31 | exponent << 23 | (fraction & 0x7fffff);
}

static state_t random_state(pair_t *pair, bool pointers) {
    uint64_t *seed = &pair->seed;
    state_t state = {0};
    for (unsigned n = 0; n < PC; n++) {
        state.r[n] = random_word(seed);
        if (pointers)
            state.r[n] = random_below(seed, 3) ? random_pointer(seed) : state.r[n] & 0x1fc;
    }
    state.r[SP] = random_pointer(seed) & ~3u;
    state.r[PC] = pair->slot + 2 * random_below(seed, 2);
    state.apsr =
        (uint32_t)random_next(seed) & (chip_is_rp2350(pair->chip) ? 0xf80f0000 : 0xf0000000);
    if (!pair->with_fpu) return state;
    for (unsigned n = 0; n < FP_REGISTERS; n++) state.s[n] = random_float(seed);
    state.fpscr = (uint32_t)random_next(seed) & (random_below(seed, 2) ? 0xf7c00000 : 0xf0000000);
    return state;
}

static int unicorn_register(unsigned n) {
    static const int upper[] = {UC_ARM_REG_SP, UC_ARM_REG_LR, UC_ARM_REG_PC};
    return n < SP ? UC_ARM_REG_R0 + (int)n : upper[n - SP];
}

static uc_err run_unicorn(pair_t *pair, state_t *state, bool single) {
    uc_engine *uc = pair->uc;
    uint32_t xpsr = state->apsr | 1u << 24,
             fp_control = pair->with_fpu ? CONTROL_FPCA | CONTROL_SFPA : 0;
    uint32_t start = state->r[PC];
    uc_reg_write(uc, UC_ARM_REG_XPSR_NZCVQG, &xpsr);
    uc_reg_write(uc, UC_ARM_REG_EPSR, &xpsr);
    uc_reg_write(uc, UC_ARM_REG_CONTROL, &fp_control);
    for (unsigned n = 0; n < PC; n++) uc_reg_write(uc, unicorn_register(n), &state->r[n]);
    if (pair->with_fpu) {
        for (int n = 0; n < FP_REGISTERS; n++) uc_reg_write(uc, UC_ARM_REG_S0 + n, &state->s[n]);
        uc_reg_write(uc, UC_ARM_REG_FPSCR, &state->fpscr);
    }
    pair->saw_unaligned = false;
    uc_err error = uc_emu_start(uc, start | 1, start + 2 * pair->halfwords, 0, single);
    for (unsigned n = 0; n <= PC; n++) uc_reg_read(uc, unicorn_register(n), &state->r[n]);
    uc_reg_read(uc, UC_ARM_REG_XPSR, &xpsr);
    state->apsr = xpsr & 0xf80f0000;
    state->r[SP] &= ~3u; // Unicorn lets some instructions set bits that the hardware lacks
    if (pair->with_fpu) {
        for (int n = 0; n < FP_REGISTERS; n++) uc_reg_read(uc, UC_ARM_REG_S0 + n, &state->s[n]);
        uc_reg_read(uc, UC_ARM_REG_FPSCR, &state->fpscr);
        state->fpscr &= 0xf7c0009f;
    }
    if (error == UC_ERR_OK && !bit(xpsr, 24)) return UC_ERR_EXCEPTION;
    // A branch to nowhere has still been carried out.
    bool branched = error == UC_ERR_FETCH_UNMAPPED || error == UC_ERR_FETCH_PROT ||
                    (error == UC_ERR_EXCEPTION && state->r[PC] - start > 4);
    if (branched) return bit(xpsr, 24) ? UC_ERR_OK : UC_ERR_EXCEPTION;
    return error;
}

static void run_core(pair_t *pair, state_t *state, bool single) {
    cpu_t *cpu = pair->chip->cpu[0];
    uint32_t end = state->r[PC] + 2 * pair->halfwords;
    pair->chip->halted = false;
    pair->chip->limit_cycle = NEVER;
    cpu_start(cpu, SRAM_BASE, state->r[SP], state->r[PC]);
    memcpy(cpu->r, state->r, PC * sizeof *cpu->r);
    cpu_set_nzcv(cpu, state->apsr);
    cpu->context.q = bit(state->apsr, 27);
    cpu->context.ge = field(state->apsr, 19, 16);
    cpu->context.system.cpacr = 0xf << 20;
    cpu->context.control = pair->with_fpu ? CONTROL_FPCA | CONTROL_SFPA : 0;
    memcpy(cpu->context.s, state->s, sizeof state->s);
    cpu->context.fpscr = state->fpscr;
    sched_advance(pair->chip, cpu_due(cpu));
    do cpu_run(cpu, 0);
    while (!single && !cpu->faulted && cpu_pc(cpu) != end);
    memcpy(state->r, cpu->r, PC * sizeof *cpu->r);
    state->r[PC] = cpu_pc(cpu);
    state->apsr = cpu_apsr(cpu);
    memcpy(state->s, cpu->context.s, sizeof state->s);
    state->fpscr = cpu->context.fpscr;
}

static void report(const pair_t *pair, const char *what, const state_t *before, const state_t *ours,
                   const state_t *theirs) {
    for (unsigned i = 0; i < pair->halfwords; i++) print_error("%04x ", pair->code[i]);
    print_error(": %s\n       before   ours     Unicorn\n", what);
    uint32_t words[3][sizeof(state_t) / 4];
    memcpy(words[0], before, sizeof *before);
    memcpy(words[1], ours, sizeof *ours);
    memcpy(words[2], theirs, sizeof *theirs);
    for (unsigned i = 0; i < (pair->with_fpu ? sizeof(state_t) / 4 : 17); i++)
        print_error("%2u %s %08x %08x %08x\n", i, words[1][i] == words[2][i] ? "   " : "-->",
                    words[0][i], words[1][i], words[2][i]);
    fail();
}

// Unicorn sets Q when SMLAD's two products overflow, even if the accumulator brings the sum back.
static bool meets_unicorns_smlad_bug(const pair_t *pair, const state_t *state) {
    return pair->code[0] >> 4 == 0xfb2 && state->r[pair->code[0] & 15] == 0x80008000 &&
           state->r[pair->code[1] & 15] == 0x80008000;
}

// Runs pair->code on both, as one instruction or as a sequence that does not branch.
static void compare(pair_t *pair, bool pointers, bool single) {
    if (pair->slot + SLOT_BYTES > CODE_BASE + CODE_BYTES) open_unicorn(pair);
    state_t before = random_state(pair, pointers), ours = before, theirs = before;
    if (meets_unicorns_smlad_bug(pair, &before)) return;
    size_t size = 2 * pair->halfwords;
    memcpy(chip_memory(pair->chip, before.r[PC], size), pair->code, size);
    uc_mem_write(pair->uc, before.r[PC], pair->code, size);
    uc_ctl(pair->uc, control(UC_CTL_TB_REMOVE_CACHE, 2), (uint64_t)pair->slot,
           (uint64_t)pair->slot + SLOT_BYTES);
    pair->slot += SLOT_BYTES;

    uc_err error = run_unicorn(pair, &theirs, single);
    uint8_t memory[DATA_BYTES];
    uc_mem_read(pair->uc, SRAM_BASE, memory, DATA_BYTES);
    bool refused = error == UC_ERR_INSN_INVALID || error == UC_ERR_EXCEPTION;
    if (error == UC_ERR_OK || refused) { // otherwise it strayed from the memory that both have
        run_core(pair, &ours, single);
        bool faulted = pair->chip->halted;
        const char *reason = faulted ? chip_halt_info(pair->chip)->reason : "Unicorn refuses it";
        // Unicorn does not check alignment, and refuses to enter the Arm state only afterwards.
        bool excused = faulted && ((pair->saw_unaligned && strstr(reason, "unaligned")) ||
                                   strstr(reason, "jump to"));
        if (refused && theirs.r[PC] >= 0xe0000000) excused = true; // it takes these for returns
        if (faulted != refused && !excused) report(pair, reason, &before, &ours, &theirs);
        if (!faulted && !refused) {
            if (memcmp(&ours, &theirs, sizeof ours) != 0)
                report(pair, "registers differ", &before, &ours, &theirs);
            if (memcmp(memory, pair->chip->bus.sram, DATA_BYTES) != 0)
                report(pair, "memory differs", &before, &ours, &theirs);
            pair->compared++;
        }
    }
    memcpy(pair->chip->bus.sram, memory, DATA_BYTES);
}

// Appends an instruction. In a pattern, 0 and 1 stand for themselves, x is any bit, R is four bits
// that name any of r0 to r12, and D is such a register that differs from every other D.
static void append(pair_t *pair, const char *pattern) {
    uint32_t word = 0, used = 0;
    unsigned length = 0;
    for (const char *c = pattern; *c; c++) {
        if (*c == ' ') continue;
        bool is_register = *c == 'R' || *c == 'D';
        uint32_t value = *c == 'x' ? random_below(&pair->seed, 2) : *c == '1';
        if (is_register) {
            do value = random_below(&pair->seed, SP);
            while (*c == 'D' && bit(used, value));
            used |= (uint32_t)(*c == 'D') << value;
        }
        word = word << (is_register ? 4 : 1) | value;
        length += is_register ? 4 : 1;
    }
    assert_true(length == 16 || length == 32);
    if (length == 32) pair->code[pair->halfwords++] = (uint16_t)(word >> 16);
    pair->code[pair->halfwords++] = (uint16_t)word;
}

static void compare_patterns(pair_t *pair, const char *const *patterns, bool pointers,
                             unsigned cases) {
    for (; *patterns; patterns++) {
        pair->compared = 0;
        for (unsigned i = 0; i < cases * EFFORT; i++) {
            pair->halfwords = 0;
            append(pair, *patterns);
            compare(pair, pointers, true);
        }
        if (pair->compared < cases / 10) fail_msg("few cases of %s were compared", *patterns);
    }
}

// Encodings whose result is unpredictable are left out, as are those that trap or sleep.
static const char *const narrow_arithmetic[] = {"000 xx xxxxx xxx xxx", "001 xx xxx xxxxxxxx",
                                                "0100000 xxx xxx xxx",  "0100001 xxx xxx xxx",
                                                "01000100 0 xxxx xxx",  "01000100 1 R xxx",
                                                "01000101 1 R 0xx",     "01000101 0 10xx xxx",
                                                "01000110 x xxxx xxx",  "1010 x xxx xxxxxxxx",
                                                "10110000 x xxxxxxx",   "10110010 xx xxx xxx",
                                                "10111010 xx xxx xxx",  NULL};
static const char *const narrow_memory[] = {"01001 xxx xxxxxxxx",
                                            "0101 xxx xxx xxx xxx",
                                            "011 xx xxxxx xxx xxx",
                                            "1000 x xxxxx xxx xxx",
                                            "1001 x xxx xxxxxxxx",
                                            "1011 x10 x xxxx1xxx",
                                            "1011 x10 1 xxxxxxxx",
                                            "11001 xxx x1xxxxxx",
                                            "11000 00x xxxx1xx0",
                                            "11000 1xx 0000xx1x",
                                            NULL};
static const char *const branches[] = {"1101 0xxx xxxxxxxx",
                                       "1101 10xx xxxxxxxx",
                                       "1101 110x xxxxxxxx",
                                       "11100 xxxxxxxxxxx",
                                       "01000111 x R 000",
                                       "11110 x xxxxxxxxxx 11x1x xxxxxxxxxxx",
                                       NULL};

static void compare_baseline(chip_model_t model) {
    pair_t pair;
    open_pair(&pair, model, 1);
    compare_patterns(&pair, narrow_arithmetic, false, 300);
    compare_patterns(&pair, narrow_memory, true, 150);
    compare_patterns(&pair, branches, false, 100);
    close_pair(&pair);
}

TEST(the_m0plus_agrees_on_armv6m) { compare_baseline(CHIP_RP2040); }
TEST(the_m33_agrees_on_armv6m) { compare_baseline(CHIP_RP2350); }

static const char *const wide_arithmetic[] = {
    "1110101 xxxx x R 0xxx R xx xx R",      // shifted register
    "1110101 xxxx x R 0000 R 00 xx R",      // its special shifts
    "1110101 001x x 1111 0xxx R xx xx R",   // MOV, MVN
    "1110101 0x00 1 R 0xxx 1111 xx xx R",   // TST, TEQ
    "1110101 1101 1 R 0xxx 1111 xx xx R",   // CMP
    "11110 x0 xxxx x R 0xxx R xxxxxxx1",    // modified immediate
    "11110 00 xxxx x R 00xx R 1xxxxxxx",    // its repeating patterns
    "11110 x0 001x x 1111 0xxx R 1xxxxxxx", // MOV, MVN
    "11110 x0 1000 1 R 0xxx 1111 1xxxxxxx", // CMN
    "11110 x1 0xxx0 R 0xxx R xxxxxxxx",     // ADDW, SUBW, MOVW, MOVT
    "11110 01 1x0x0 R 0xx1 R xx0xxxxx",     // SSAT, USAT
    "11110 01 1x010 R 0000 R 0000xxxx",     // SSAT16, USAT16
    "11110 01 1x100 R 00xx R xx00xxxx",     // SBFX, UBFX
    "11110 01 10110 R 00xx R xx01xxxx",     // BFI
    "11110 01 10110 1111 00xx R xx01xxxx",  // BFC
    "11111010 0xxx R 1111 R 0000 R",        // shifts
    "11111010 0xxx R 1111 R 10xx R",        // extend and add
    "11111010 0xxx 1111 1111 R 10xx R",     // extend
    "11111010 1xxx R 1111 R 0xxx R",        // parallel
    "11111010 1000 R 1111 R 10xx R",        // QADD
    "11111010 1010 R 1111 R 1000 R",        // SEL
    "11111010 1001 0011 1111 R 10xx 0011",  // REV, RBIT
    "11111010 1011 0011 1111 R 1000 0011",  // CLZ
    "11111011 0xxx R R R 00xx R",           // multiply and accumulate
    "11111011 00x1 R 1111 R 000x R",        // multiply
    "11111011 0010 R 1111 R 000x R",
    "11111011 010x R 1111 R 000x R",
    "11111011 0xx0 R R R 0000 R",
    "11111011 1xx0 R D D 0000 R", // long multiply
    "11111011 110x R D D 1xxx R",
    "11111011 1110 R D D 0110 R",    // UMAAL
    "11111011 10x1 R 1111 R 1111 R", // divide
    NULL};

TEST(the_m33_agrees_on_wide_arithmetic_and_dsp) {
    pair_t pair;
    open_pair(&pair, CHIP_RP2350, 2);
    compare_patterns(&pair, wide_arithmetic, false, 250);
    close_pair(&pair);
}

TEST(the_m33_agrees_on_wide_loads_stores_and_branches) {
    static const char *const patterns[] = {
        "1111100 01xxx R R xxxxxxxxxxxx", // 12-bit offset
        "1111100 110x1 R R xxxxxxxxxxxx",
        "1111100 00xxx D D 1xxx xxxxxxxx", // indexed
        "1111100 100x1 D D 1xxx xxxxxxxx",
        "1111100 00xxx R R 000000 xx R", // register offset
        "1111100 100x1 R R 000000 xx R",
        "1111100 xx0x1 1111 R xxxxxxxxxxxx", // literal
        "1111100 0x101 1111 R xxxxxxxxxxxx",
        "11111000 1101 R 1111 xxxxxxxxxx00",  // LDR PC
        "11111000 010x 1101 R 1xx1 xxxxxx00", // PUSH and POP of one
        "1110100 1x1xx D D D xxxxxxxx",       // LDRD, STRD
        "1110100 0x11x D D D xxxxxxxx",
        "1110100 010xx 00xx 0x0xxxx11xxx0000", // LDM, STM
        "1110100 100xx 00xx 0x0xxxx11xxx0000",
        "1110100 01011 1101 100xxxxxxx1xxxxx", // POP with PC
        "11101000 1101 R 1111 0000 000x R",    // TBB, TBH
        "11101000 110x R R 1111 100x 1111",    // LDA, STL
        "11101000 110x R R 1111 1010 1111",
        "11101000 0101 R R 1111 xxxxxxxx", // LDREX
        "11101000 1101 R R 1111 x10x 1111",
        "11110 x 0xxx xxxxxx 10x0x xxxxxxxxxxx", // B<c>.W
        "11110 x xxxxxxxxxx 10x1x xxxxxxxxxxx",  // B.W
        "1011 x0x1 xxxxx xxx",                   // CBZ, CBNZ
        "11110 x1 0 0000 1111 0xxx R xxxxxxxx",  // ADR
        "11110 x1 0 1010 1111 0xxx R xxxxxxxx",
        "11110 x1 0 1010 1101 0xxx 1101 xxxxxx00", // SUBW SP
        "11110011 1000 R 1000 1x00 00000000",      // MSR APSR
        "11110011 1110 1111 1000 R 000000xx",      // MRS
        NULL};
    pair_t pair;
    open_pair(&pair, CHIP_RP2350, 3);
    compare_patterns(&pair, patterns, true, 120);
    close_pair(&pair);
}

TEST(the_m33_agrees_on_it_blocks) {
    static const char *const members[] = {"000 xx xxxx1 xxx xxx", "001 xx xxx xxxxxxxx",
                                          "010000 xxxx xxx xxx", "1110101 101x x R 0xxx R xx xx R",
                                          "11110 x0 00xx x R 0xxx R xxxxxxx1"};
    pair_t pair;
    open_pair(&pair, CHIP_RP2350, 4);
    for (unsigned i = 0; i < 1500 * EFFORT; i++) {
        unsigned mask = 1 + random_below(&pair.seed, 15);
        pair.code[0] = (uint16_t)(0xbf00 | random_below(&pair.seed, 14) << 4 | mask);
        pair.halfwords = 1;
        for (int left = 4 - __builtin_ctz(mask); left >= 0; left--) // and one after the block
            if (pair.halfwords < 9) append(&pair, members[random_below(&pair.seed, 5)]);
        compare(&pair, false, false);
    }
    assert_int_equal(pair.compared, 1500 * EFFORT);
    close_pair(&pair);
}

TEST(the_m33_agrees_on_floating_point) {
    static const char *const arithmetic[] = {
        "11101110 0x0x xxxx xxxx 1010 xxx0 xxxx", // VMLA and its kin
        "11101110 0x1x xxxx xxxx 1010 xxx0 xxxx", // VMUL, VADD, VSUB
        "11101110 1x00 xxxx xxxx 1010 x0x0 xxxx", // VDIV
        "11101110 1x01 xxxx xxxx 1010 xxx0 xxxx", // fused
        "11101110 1x10 xxxx xxxx 1010 xxx0 xxxx",
        "11101110 1x11 xxxx xxxx 1010 0000 xxxx", // VMOV immediate
        "11101110 1x11 000x xxxx 1010 x1x0 xxxx", // VMOV, VABS, VNEG, VSQRT
        "11101110 1x11 001x xxxx 1010 x1x0 xxxx", // half precision
        "11101110 1x11 0100 xxxx 1010 x1x0 xxxx", // VCMP
        "11101110 1x11 0101 xxxx 1010 x100 0000",
        "11101110 1x11 0110 xxxx 1010 x1x0 xxxx", // VRINT
        "11101110 1x11 0111 xxxx 1010 01x0 xxxx",
        "11101110 1x11 1000 xxxx 1010 x1x0 xxxx", // VCVT, integer
        "11101110 1x11 110x xxxx 1010 x1x0 xxxx",
        "11101110 1x11 111x xxxx 1010 11x0 xxxx", // VCVT, fixed point
        "11101110 1x11 111x xxxx 1010 01x0 0xxx",
        "11101110 1x11 101x xxxx 1010 01x0 0xxx",
        "11111110 0xxx xxxx xxxx 1010 x0x0 xxxx", // VSEL
        "11111110 1x00 xxxx xxxx 1010 xxx0 xxxx", // VMAXNM, VMINNM
        "11111110 1x11 10xx xxxx 1010 01x0 xxxx", // directed VRINT
        "11111110 1x11 11xx xxxx 1010 x1x0 xxxx", // directed VCVT
        NULL};
    static const char *const transfers[] = {"11101110 000x xxxx R 1010 x001 0000",
                                            "11101110 00xx xxxx R 1011 0001 0000",
                                            "11101100 010x D D 101x 0001 xxxx",
                                            "11101110 1111 0001 R 1010 0001 0000",
                                            "11101110 1111 0001 1111 1010 0001 0000",
                                            "11101101 xx0x R xxxx 1010 xxxxxxxx",
                                            "11101101 x00x R xxxx 1011 xxxxxxxx",
                                            "11101101 xx01 1111 xxxx 1010 xxxxxxxx",
                                            "11101100 10xx R 0xxx 101x 0000xx10",
                                            "11101101 001x 1101 0xxx 101x 0000x1x0",
                                            NULL};
    pair_t pair;
    open_pair(&pair, CHIP_RP2350, 5);
    pair.with_fpu = true;
    compare_patterns(&pair, arithmetic, false, 250);
    compare_patterns(&pair, transfers, true, 60);
    close_pair(&pair);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_m0plus_agrees_on_armv6m),
        cmocka_unit_test(the_m33_agrees_on_armv6m),
        cmocka_unit_test(the_m33_agrees_on_wide_arithmetic_and_dsp),
        cmocka_unit_test(the_m33_agrees_on_wide_loads_stores_and_branches),
        cmocka_unit_test(the_m33_agrees_on_it_blocks),
        cmocka_unit_test(the_m33_agrees_on_floating_point),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
