// The coprocessor port, the GPIO coprocessor and the redundancy coprocessor (RP2350 datasheet 3.6.1
// and 3.6.3). The GPIO coprocessor works through SIO, so what it does to both halves of the pins at
// once takes two cycles here. The RCP has a fixed salt and makes no random delays.
#include "sim/cpu/coprocessor.h"

#include "common/random.h"
#include "sim/cpu/access.h"

enum { CP_GPIO = 0, CP_DCP = 4, CP_DCP_NONSECURE = 5, CP_RCP = 7, CP_FPU = 10, CP_FPU_DOUBLE = 11 };

// ---- GPIO

enum { GROUP_OUT, GROUP_OE, GROUP_IN };
typedef enum { GPIO_PUT, GPIO_XOR, GPIO_SET, GPIO_CLEAR } gpio_write_t;

static uint32_t sio_register(unsigned group, gpio_write_t write, bool high) {
    static const uint8_t groups[] = {[GROUP_OUT] = 0x10, [GROUP_OE] = 0x30, [GROUP_IN] = 0x04};
    static const uint8_t aliases[] = {[GPIO_SET] = 0x08, [GPIO_CLEAR] = 0x10, [GPIO_XOR] = 0x18};
    return SIO_BASE + groups[group] + aliases[write] + 4 * high;
}

static void write_half(cpu_t *cpu, unsigned group, gpio_write_t write, uint32_t half,
                       uint32_t value) {
    if (half < 2 && (value || write == GPIO_PUT))
        cpu_store_slowly(cpu, sio_register(group, write, half), 4, value);
}

static bool write_gpio(cpu_t *cpu, const cp_transfer_t *transfer, unsigned group) {
    enum { BY_MASK, BY_BIT, BY_INDEX };
    gpio_write_t write = (gpio_write_t)(transfer->opc1 & 3);
    uint32_t first = (uint32_t)transfer->data, second = (uint32_t)(transfer->data >> 32);
    bool pair = transfer->form == FORM_MCRR;
    switch (transfer->opc1 >> 2) {
    case BY_MASK:
        write_half(cpu, group, write, !pair && bit(transfer->crm, 0), first);
        if (pair) write_half(cpu, group, write, 1, second);
        return true;
    case BY_BIT:
        if (write == GPIO_PUT && !pair) return false;
        if (write == GPIO_PUT)
            write = second & 1 ? GPIO_SET : GPIO_CLEAR;
        else if (pair && !(second & 1))
            return true;
        write_half(cpu, group, write, first / 32, 1u << first % 32);
        return true;
    case BY_INDEX: write_half(cpu, group, write, second, first); return true;
    default: return false;
    }
}

static bool gpio_execute(cpu_t *cpu, cp_transfer_t *transfer) {
    unsigned group = transfer->crm >> 2;
    if (transfer->form == FORM_MCR || transfer->form == FORM_MCRR)
        return group < GROUP_IN && write_gpio(cpu, transfer, group);
    if (transfer->form == FORM_CDP || group > GROUP_IN) return false;
    bool pair = transfer->form == FORM_MRRC, high = !pair && bit(transfer->crm, 0);
    transfer->data = cpu_load_slowly(cpu, sio_register(group, GPIO_PUT, high), 4);
    if (pair)
        transfer->data |= (uint64_t)cpu_load_slowly(cpu, sio_register(group, GPIO_PUT, true), 4)
                          << 32;
    return true;
}

// ---- RCP

#define RCP_TRUE 0xa500a500u
#define RCP_FALSE 0x00c300c3u
#define RCP_INTEGER_PARITY 0x96009600u

static bool is_boolean(uint32_t value) { return value == RCP_TRUE || value == RCP_FALSE; }
static uint8_t rcp_tag(const cp_transfer_t *transfer) {
    return (uint8_t)(transfer->crn << 4 | transfer->crm);
}
static uint32_t canary(const cp_transfer_t *transfer) {
    return (uint32_t)random_mix(rcp_tag(transfer) + 1u) << 8;
}

static bool rcp_holds_of_one(cpu_t *cpu, const cp_transfer_t *transfer) {
    enum { CANARY_CHECK, BVALID, BTRUE, BFALSE, COUNT_SET, COUNT_CHECK };
    uint32_t value = (uint32_t)transfer->data;
    switch (transfer->opc1) {
    case CANARY_CHECK: return value == canary(transfer);
    case BVALID: return is_boolean(value);
    case BTRUE: return value == RCP_TRUE;
    case BFALSE: return value == RCP_FALSE;
    case COUNT_SET: cpu->context.rcp_count = rcp_tag(transfer); return true;
    case COUNT_CHECK: return cpu->context.rcp_count++ == rcp_tag(transfer);
    default: return false;
    }
}

static bool rcp_holds_of_two(const cp_transfer_t *transfer) {
    enum { B2VALID, B2AND, B2OR, BXORVALID, BXORTRUE, BXORFALSE, IVALID, IEQUAL };
    uint32_t a = (uint32_t)transfer->data, b = (uint32_t)(transfer->data >> 32);
    switch (transfer->opc1) {
    case B2VALID: return is_boolean(a) && is_boolean(b);
    case B2AND: return a == RCP_TRUE && b == RCP_TRUE;
    case B2OR: return is_boolean(a) && is_boolean(b) && (a == RCP_TRUE || b == RCP_TRUE);
    case BXORVALID: return is_boolean(a ^ b);
    case BXORTRUE: return (a ^ b) == RCP_TRUE;
    case BXORFALSE: return (a ^ b) == RCP_FALSE;
    case IVALID: return (a ^ b) == RCP_INTEGER_PARITY;
    case IEQUAL: return a == b;
    default: return false; // such as seeding a salt that is valid already
    }
}

static bool rcp_holds(cpu_t *cpu, cp_transfer_t *transfer) {
    enum { CANARY_GET, CANARY_STATUS, RANDOM_BYTE };
    if (transfer->form == FORM_MCR) return rcp_holds_of_one(cpu, transfer);
    if (transfer->form == FORM_MCRR) return rcp_holds_of_two(transfer);
    if (transfer->form != FORM_MRC) return false;
    if (transfer->opc1 == CANARY_GET) transfer->data = canary(transfer);
    if (transfer->opc1 == CANARY_STATUS) transfer->data = RCP_TRUE;
    if (transfer->opc1 == RANDOM_BYTE) transfer->data = random_mix(cpu->cycle) & 0xff;
    return transfer->opc1 <= RANDOM_BYTE;
}

// ---- The port

static bool decode_transfer(const cpu_t *cpu, uint32_t word, cp_transfer_t *transfer) {
    enum { TWO_REGISTERS = 2 };
    unsigned t = field(word, 15, 12), t2 = field(word, 19, 16);
    bool to_core = bit(word, 20);
    *transfer =
        (cp_transfer_t){.second = bit(word, 28), .crm = field(word, 3, 0), .data = cpu->r[t]};
    if (!bit(word, 25)) {
        transfer->form = to_core ? FORM_MRRC : FORM_MCRR;
        transfer->opc1 = field(word, 7, 4);
        transfer->data |= (uint64_t)cpu->r[t2] << 32;
        return field(word, 24, 21) == TWO_REGISTERS && t != SP && t != PC && t2 != SP && t2 != PC;
    }
    transfer->crn = t2;
    transfer->opc2 = field(word, 7, 5);
    if (!bit(word, 4)) {
        transfer->opc1 = field(word, 23, 20);
        return true;
    }
    transfer->form = to_core ? FORM_MRC : FORM_MCR;
    transfer->opc1 = field(word, 23, 21);
    return t != SP;
}

static void deliver(cpu_t *cpu, uint32_t word, const cp_transfer_t *transfer) {
    unsigned t = field(word, 15, 12);
    if (transfer->form != FORM_MRC && transfer->form != FORM_MRRC) return;
    if (t == PC)
        cpu_set_nzcv(cpu, (uint32_t)transfer->data);
    else
        cpu->r[t] = (uint32_t)transfer->data;
    if (transfer->form == FORM_MRRC) cpu->r[field(word, 19, 16)] = (uint32_t)(transfer->data >> 32);
}

static bool dispatch(cpu_t *cpu, unsigned number, cp_transfer_t *transfer) {
    switch (number) {
    case CP_GPIO: return gpio_execute(cpu, transfer);
    case CP_DCP:
    case CP_DCP_NONSECURE: return dcp_execute(&cpu->context.dcp[number - CP_DCP], transfer);
    case CP_RCP:
        if (!rcp_holds(cpu, transfer)) cpu_fault(cpu, "a redundancy coprocessor check failed");
        return true;
    default: return false;
    }
}

static bool is_enabled(const cpu_t *cpu, unsigned number) {
    enum { PRIVILEGED_ONLY = 1, FULL_ACCESS = 3 };
    unsigned access = cpu->context.system.cpacr >> 2 * number & 3;
    return access == FULL_ACCESS || (access == PRIVILEGED_ONLY && cpu_privileged(cpu));
}

bool coprocessor_execute(cpu_t *cpu, uint32_t word) {
    unsigned number = field(word, 11, 8) == CP_FPU_DOUBLE ? CP_FPU : field(word, 11, 8);
    if (!is_enabled(cpu, number)) {
        cpu_fault(cpu, "coprocessor %u%s is not enabled in CPACR (instruction 0x%08x)", number,
                  number == CP_FPU ? ", the FPU," : "", word);
        return true;
    }
    cpu->effects += number != CP_GPIO;
    if (number == CP_FPU) return fpu_execute(cpu, word);

    uint64_t start = cpu->cycle;
    cp_transfer_t transfer;
    if (!decode_transfer(cpu, word, &transfer) || !dispatch(cpu, number, &transfer)) return false;
    deliver(cpu, word, &transfer);
    cpu->cycle = later(cpu->cycle, start + 1);
    return true;
}
