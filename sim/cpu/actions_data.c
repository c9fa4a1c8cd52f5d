// The actions for data processing. The common operations have one for each form of operand and
// each treatment of the flags, so that nothing is left to decide while they run.
#include "sim/cpu/alu.h"

typedef enum { REGISTER, CONSTANT, LEFT, RIGHT, SIGNED_RIGHT, ROTATED, FORMS } form_t;

typedef struct {
    action_fn *plain, *with_flags;
    action_fn *dead_flags; // leaves out flags that will be overwritten before anybody can look
} variants_t;

ALWAYS_INLINE uint32_t operand(const cpu_t *cpu, const insn_t *in, form_t form, bool *carry) {
    switch (form) {
    case REGISTER: return cpu->r[in->m];
    case CONSTANT: return in->imm;
    case LEFT: return shift_by_constant(cpu->r[in->m], SHIFT_LSL, in->amount, carry);
    case RIGHT: return shift_by_constant(cpu->r[in->m], SHIFT_LSR, in->amount, carry);
    case SIGNED_RIGHT: return shift_by_constant(cpu->r[in->m], SHIFT_ASR, in->amount, carry);
    default: return shift_by_constant(cpu->r[in->m] + in->imm, SHIFT_ROR, in->amount, carry);
    }
}

ALWAYS_INLINE void operate(cpu_t *cpu, const insn_t *in, alu_t kind, form_t form, bool sets_flags) {
    flags_t unused, *flags = sets_flags ? &cpu->flags : &unused;
    bool carry_in = cpu->flags.c;
    uint32_t a = cpu->r[in->n], b = operand(cpu, in, form, &flags->c);
    cpu->r[in->d] = combine(flags, kind, a, b, carry_in);
}

#define DEFINE_VARIANTS(kind, form)                                                                \
    static void plain_##kind##_##form(cpu_t *cpu, action_t *action, int32_t left) {                \
        operate(cpu, &action->insn, ALU_##kind, form, false);                                      \
        go_on(cpu, action, left);                                                                  \
    }                                                                                              \
    static void flags_##kind##_##form(cpu_t *cpu, action_t *action, int32_t left) {                \
        operate(cpu, &action->insn, ALU_##kind, form, true);                                       \
        go_on(cpu, action, left);                                                                  \
    }                                                                                              \
    static void dead_##kind##_##form(cpu_t *cpu, action_t *action, int32_t left) {                 \
        if (unlikely(left < action->flags_life)) {                                                 \
            action->with_flags(cpu, action, left);                                                 \
            return;                                                                                \
        }                                                                                          \
        operate(cpu, &action->insn, ALU_##kind, form, false);                                      \
        action = opaque(action + 1);                                                               \
        action->run(cpu, action, left - action[-1].cycles);                                        \
    }
#define LIST_VARIANTS(kind, form)                                                                  \
    [ALU_##kind][form] = {plain_##kind##_##form, flags_##kind##_##form, dead_##kind##_##form},

// clang-format off
#define UNSHIFTED(X, kind) X(kind, REGISTER) X(kind, CONSTANT)
#define ANY_FORM(X, kind)                                                                          \
    UNSHIFTED(X, kind) X(kind, LEFT) X(kind, RIGHT) X(kind, SIGNED_RIGHT) X(kind, ROTATED)
#define COMMON_OPERATIONS(X)                                                                       \
    ANY_FORM(X, MOV) ANY_FORM(X, AND) ANY_FORM(X, BIC) ANY_FORM(X, ORR) ANY_FORM(X, EOR)           \
    ANY_FORM(X, ADD) ANY_FORM(X, SUB) ANY_FORM(X, RSB)                                             \
    UNSHIFTED(X, ORN) UNSHIFTED(X, ADC) UNSHIFTED(X, SBC) X(MUL, REGISTER)
// clang-format on

COMMON_OPERATIONS(DEFINE_VARIANTS)
static const variants_t variants[ALU_KINDS][FORMS] = {COMMON_OPERATIONS(LIST_VARIANTS)};

#define DEFINE_OTHER(op)                                                                           \
    static void other_##op(cpu_t *cpu, action_t *action, int32_t left) {                           \
        cpu->r[action->insn.d] = compute(cpu->r, &cpu->flags, &action->insn, INSN_##op);           \
        go_on(cpu, action, left);                                                                  \
    }
#define LIST_OTHER(op) [INSN_##op] = other_##op,
#define OTHER_OPERATIONS(X) X(ALU) X(MLA) X(UBFX) X(SBFX) X(BFI) X(MOVT) X(REVERSE)

OTHER_OPERATIONS(DEFINE_OTHER)
static action_fn *const others[INSN_ADR] = {OTHER_OPERATIONS(LIST_OTHER)};

#define DEFINE_SHIFT(shift)                                                                        \
    static void shift_##shift(cpu_t *cpu, action_t *action, int32_t left) {                        \
        const insn_t *in = &action->insn;                                                          \
        cpu->r[in->d] = shift_by_register(cpu->r, &cpu->flags, in, SHIFT_##shift);                 \
        go_on(cpu, action, left);                                                                  \
    }
#define LIST_SHIFT(shift) [SHIFT_##shift] = shift_##shift,
#define SHIFTS(X) X(LSL) X(LSR) X(ASR) X(ROR)

SHIFTS(DEFINE_SHIFT)
static action_fn *const shifts_by_register[] = {SHIFTS(LIST_SHIFT)};

static void add_to_sp(cpu_t *cpu, action_t *action, int32_t left) {
    uint32_t sp = cpu->r[SP] + action->insn.imm;
    if (unlikely(sp < cpu->sp_limit)) {
        blocks_stop(cpu, action, left);
        return;
    }
    cpu->r[SP] = sp;
    go_on(cpu, action, left);
}

// The operations before INSN_ALU, the shifts by a constant and MULS are all cases of INSN_ALU.
static bool is_alu(const insn_t *in) {
    return (in->op >= INSN_ADD && in->op <= INSN_ASRS) || in->op == INSN_MULS;
}

static alu_t kind_of(const insn_t *in) {
    static const alu_t kinds[] = {
        [INSN_ADD] = ALU_ADD,  [INSN_ADDS] = ALU_ADD, [INSN_SUB] = ALU_SUB,  [INSN_SUBS] = ALU_SUB,
        [INSN_ADCS] = ALU_ADC, [INSN_SBCS] = ALU_SBC, [INSN_AND] = ALU_AND,  [INSN_ANDS] = ALU_AND,
        [INSN_ORR] = ALU_ORR,  [INSN_ORRS] = ALU_ORR, [INSN_EOR] = ALU_EOR,  [INSN_EORS] = ALU_EOR,
        [INSN_BICS] = ALU_BIC, [INSN_LSLS] = ALU_MOV, [INSN_LSRS] = ALU_MOV, [INSN_ASRS] = ALU_MOV,
        [INSN_MULS] = ALU_MUL};
    alu_t kind = in->op == INSN_ALU ? (alu_t)in->kind : kinds[in->op];
    bool moves = in->n == ZERO && (kind == ALU_ORR || (kind == ALU_ADD && !in->sets_flags));
    return moves ? ALU_MOV : kind;
}

// FORMS for RRX.
static form_t form_of(const insn_t *in) {
    if (in->op == INSN_LSLS) return LEFT;
    if (in->op == INSN_LSRS) return RIGHT;
    if (in->op == INSN_ASRS) return SIGNED_RIGHT;
    if (in->op != INSN_ALU || in->amount == 0) return in->m == ZERO ? CONSTANT : REGISTER;
    return in->shift <= SHIFT_ROR ? (form_t)(LEFT + in->shift) : FORMS;
}

static const variants_t *variants_of(const insn_t *in) {
    if (!is_alu(in) || form_of(in) == FORMS) return NULL;
    const variants_t *found = &variants[kind_of(in)][form_of(in)];
    return found->plain ? found : NULL;
}

bool action_for_data(action_t *action) {
    const insn_t *in = &action->insn;
    const variants_t *common = variants_of(in);
    if (common)
        action->run = in->sets_flags ? common->with_flags : common->plain;
    else if (in->op == INSN_SHIFT)
        action->run = shifts_by_register[in->shift];
    else if (in->op == INSN_ADD_SP)
        action->run = add_to_sp;
    else if (in->op < INSN_ADR)
        action->run = others[in->op];
    if (!action->run) return false;
    action->cycles += 1 + (in->op == INSN_ALU && in->slow);
    return true;
}

enum { FLAGS_NZ = 1, FLAG_C = 2, FLAG_V = 4 };

static unsigned flags_written(const insn_t *in) {
    if (!in->sets_flags) return 0;
    alu_t kind = kind_of(in);
    if (kind >= ALU_ADD && kind <= ALU_RSB) return FLAGS_NZ | FLAG_C | FLAG_V;
    return form_of(in) >= LEFT ? FLAGS_NZ | FLAG_C : FLAGS_NZ;
}

// It reads no flags, and neither leaves the block nor gives up.
static bool ignores_flags(const insn_t *in) {
    if (variants_of(in)) return kind_of(in) != ALU_ADC && kind_of(in) != ALU_SBC;
    return in->op >= INSN_MLA && in->op <= INSN_REVERSE;
}

void actions_drop_dead_flags(action_t *actions, unsigned count) {
    for (action_t *action = actions; action < actions + count; action++) {
        const variants_t *common = variants_of(&action->insn);
        if (!common || !action->insn.sets_flags) continue;
        unsigned live = flags_written(&action->insn);
        int32_t life = 0;
        // A block never ends with data processing.
        for (const action_t *next = action + 1; live && ignores_flags(&next->insn); next++) {
            life += next[-1].cycles;
            live &= ~flags_written(&next->insn);
        }
        if (live) continue;
        action->run = common->dead_flags;
        action->with_flags = common->with_flags;
        action->flags_life = life;
    }
}

void actions_count_quiet_cycles(action_t *actions, unsigned count) {
    for (unsigned i = count - 1; i-- > 0;) {
        op_t op = actions[i].insn.op;
        if ((op != INSN_UNDEFINED && op < INSN_ADR) || op == INSN_NOP)
            actions[i].quiet_cycles = (uint8_t)(actions[i].cycles + actions[i + 1].quiet_cycles);
    }
}
