#include "sim/periph/control.h"

#include "sim/periph/parts.h"

enum { RESETS_RESET = 0x0, RESETS_WDSEL = 0x4, RESETS_DONE = 0x8 };
enum { PSM_FRCE_ON = 0x0, PSM_FRCE_OFF = 0x4, PSM_WDSEL = 0x8, PSM_DONE = 0xc };
enum { BUS_PRIORITY = 0x0, BUS_PRIORITY_ACK = 0x4, PRIORITY_BITS = 0x1111, PRIORITY_STRIDE = 4 };
enum { PERFSEL_BITS = 0x7f, PERFSEL_NONE = 0x1f };

static uint32_t all_resets(const chip_t *chip) {
    return chip_is_rp2350(chip) ? 0x1fffffff : 0x1ffffff;
}

static void set_resets(chip_t *chip, uint32_t in_reset) {
    bus_set_resets(chip, in_reset & all_resets(chip));
    peripherals_retime(chip);
}

static bool resets_read(void *context, uint32_t offset, uint32_t *value) {
    control_t *control = context;
    chip_t *chip = control->chip;
    switch (offset) {
    case RESETS_RESET: return read_steady(chip, value, chip->bus.in_reset);
    case RESETS_WDSEL: return read_steady(chip, value, control->resets_wdsel);
    case RESETS_DONE: return read_steady(chip, value, ~chip->bus.in_reset & all_resets(chip));
    default: return false;
    }
}

static bool resets_write(void *context, uint32_t offset, reg_write_t write) {
    control_t *control = context;
    chip_t *chip = control->chip;
    if (offset == RESETS_RESET) set_resets(chip, reg_merge(chip->bus.in_reset, write));
    if (offset == RESETS_WDSEL)
        control->resets_wdsel = reg_merge(control->resets_wdsel, write) & all_resets(chip);
    return offset <= RESETS_DONE;
}

// Core 1 is the last stage that the PSM starts.
static uint32_t stage_proc1(const chip_t *chip) { return chip_is_rp2350(chip) ? 1 << 24 : 1 << 16; }
static uint32_t all_stages(const chip_t *chip) { return stage_proc1(chip) * 2 - 1; }

static bool psm_read(void *context, uint32_t offset, uint32_t *value) {
    control_t *control = context;
    chip_t *chip = control->chip;
    switch (offset) {
    case PSM_FRCE_ON: return read_steady(chip, value, control->frce_on);
    case PSM_FRCE_OFF: return read_steady(chip, value, control->frce_off);
    case PSM_WDSEL: return read_steady(chip, value, control->psm_wdsel);
    case PSM_DONE: return read_steady(chip, value, ~control->frce_off & all_stages(chip));
    default: return false;
    }
}

static void force_off(control_t *control, uint32_t stages) {
    chip_t *chip = control->chip;
    uint32_t changed = control->frce_off ^ stages;
    control->frce_off = stages;
    if (stages & ~stage_proc1(chip))
        block_lacks(chip, BLOCK_PSM, PSM_FRCE_OFF, "a stage other than core 1 to be forced off");
    if (changed & stage_proc1(chip))
        mailbox_hold_core1(&chip->peripherals->sio.mailbox, stages & stage_proc1(chip));
}

static bool psm_write(void *context, uint32_t offset, reg_write_t write) {
    control_t *control = context;
    uint32_t stages = all_stages(control->chip);
    if (offset == PSM_FRCE_ON) control->frce_on = reg_merge(control->frce_on, write) & stages;
    if (offset == PSM_FRCE_OFF) force_off(control, reg_merge(control->frce_off, write) & stages);
    if (offset == PSM_WDSEL) control->psm_wdsel = reg_merge(control->psm_wdsel, write) & stages;
    return offset <= PSM_DONE;
}

static void set_priority(control_t *control, uint32_t value) {
    control->bus_priority = value & PRIORITY_BITS;
    uint8_t masters = 0;
    for (unsigned master = 0; master < MASTERS; master++)
        masters |= (value >> master * PRIORITY_STRIDE & 1) << master;
    control->chip->bus.priority = masters;
}

// The SDK's random numbers look here for a counter that is not in use.
static uint32_t *perfsel_at(control_t *control, uint32_t offset) {
    uint32_t from_first = offset - (chip_is_rp2350(control->chip) ? 0x10 : 0x0c);
    return from_first % 8 == 0 && from_first / 8 < 4 ? &control->perfsel[from_first / 8] : NULL;
}

static bool busctrl_read(void *context, uint32_t offset, uint32_t *value) {
    control_t *control = context;
    if (offset == BUS_PRIORITY) return read_steady(control->chip, value, control->bus_priority);
    const uint32_t *perfsel = perfsel_at(control, offset);
    if (perfsel) return read_steady(control->chip, value, *perfsel);
    return offset == BUS_PRIORITY_ACK && read_steady(control->chip, value, 1);
}

static bool busctrl_write(void *context, uint32_t offset, reg_write_t write) {
    control_t *control = context;
    if (offset == BUS_PRIORITY) set_priority(control, reg_merge(control->bus_priority, write));
    uint32_t *perfsel = perfsel_at(control, offset);
    if (perfsel) *perfsel = reg_merge(*perfsel, write) & PERFSEL_BITS;
    return offset <= BUS_PRIORITY_ACK || perfsel;
}

static void busctrl_reset(void *context) {
    control_t *control = context;
    set_priority(control, 0);
    for (unsigned i = 0; i < 4; i++) control->perfsel[i] = PERFSEL_NONE;
}

static bool is_nmi_mask(const control_t *control, uint32_t offset) {
    return !chip_is_rp2350(control->chip) && offset < sizeof control->nmi_masks;
}

static bool syscfg_read(void *context, uint32_t offset, uint32_t *value) {
    control_t *control = context;
    return is_nmi_mask(control, offset) &&
           read_steady(control->chip, value, control->nmi_masks[offset / 4]);
}

static bool syscfg_write(void *context, uint32_t offset, reg_write_t write) {
    control_t *control = context;
    if (!is_nmi_mask(control, offset)) return false;
    unsigned core = offset / 4;
    control->nmi_masks[core] = reg_merge(control->nmi_masks[core], write);
    cpu_set_nmi_mask(control->chip->cpu[core], control->nmi_masks[core], control->chip->now + 1);
    return true;
}

void control_power_on(control_t *control) {
    chip_t *chip = control->chip;
    // USB is as a UF2 download leaves it: the SDK reads it before it has touched any reset.
    uint32_t needed = 1u << block_place(chip, BLOCK_USB)->reset_bit |
                      1u << block_place(chip, BLOCK_IO_QSPI)->reset_bit |
                      1u << block_place(chip, BLOCK_PADS_QSPI)->reset_bit;
    set_resets(chip, ~needed);
}

void control_attach(chip_t *chip, control_t *control) {
    *control = (control_t){.chip = chip};
    block_attach(chip, BLOCK_RESETS,
                 (bus_device_t){.context = control, .read = resets_read, .write = resets_write});
    block_attach(chip, BLOCK_PSM,
                 (bus_device_t){.context = control, .read = psm_read, .write = psm_write});
    block_attach(chip, BLOCK_SYSCFG,
                 (bus_device_t){.context = control, .read = syscfg_read, .write = syscfg_write});
    block_attach(chip, BLOCK_BUSCTRL,
                 (bus_device_t){.context = control,
                                .read = busctrl_read,
                                .write = busctrl_write,
                                .reset = busctrl_reset});
}
