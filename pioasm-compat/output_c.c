// The c-sdk output: a header with the names that Pico SDK code expects of a .pio file.
#include <stdio.h>
#include <string.h>

#include "pioasm-compat/disassemble.h"
#include "pioasm-compat/output.h"

static void write_word(strbuf_t *out, const pioasm_program_t *program, unsigned offset) {
    const pioasm_instruction_t *code = &program->code[offset];
    decoded_t d = pioasm_decode(code->word, code->high_gpio, program->side_set);
    char side[24] = "", delay[16] = "", text[96] = "reserved";
    if (d.side != PIOASM_UNSET) snprintf(side, sizeof side, "side %d", d.side);
    if (d.delay) snprintf(delay, sizeof delay, "[%u]", d.delay);
    if (d.mnemonic)
        snprintf(text, sizeof text, "%-7s%-16s%-7s%s", d.mnemonic, d.operands, side, delay);
    size_t length = strlen(text);
    while (text[length - 1] == ' ') length--;
    strbuf_printf(out, "    0x%04x, // %2u: %.*s\n", code->word, offset, (int)length, text);
}

static void write_words(strbuf_t *out, const pioasm_program_t *program) {
    strbuf_printf(out, "static const uint16_t %s_program_instructions[] = {\n", program->name);
    for (unsigned offset = 0; offset < program->length; offset++) {
        if (offset == program->wrap_target) strbuf_add(out, "            //     .wrap_target\n");
        write_word(out, program, offset);
        if (offset == program->wrap) strbuf_add(out, "            //     .wrap\n");
    }
    strbuf_add(out, "};\n\n");
}

static void write_descriptor(strbuf_t *out, const pioasm_program_t *program) {
    const char *name = program->name;
    strbuf_printf(out,
                  "static const struct pio_program %s_program = {\n"
                  "    .instructions = %s_program_instructions,\n"
                  "    .length = %u,\n"
                  "    .origin = %d,\n"
                  "    .pio_version = %s_pio_version,\n"
                  "#if PICO_PIO_VERSION > 0\n"
                  "    .used_gpio_ranges = 0x%x\n"
                  "#endif\n"
                  "};\n\n",
                  name, name, program->length, program->origin, name, program->gpio_ranges);
}

static void write_shift(strbuf_t *out, const char *direction, const pioasm_shift_t *shift) {
    if (shift->pin_count == PIOASM_UNSET) return;
    strbuf_printf(out, "    sm_config_set_%s_pin_count(&c, %d);\n", direction, shift->pin_count);
    strbuf_printf(out, "    sm_config_set_%s_shift(&c, %d, %d, %u);\n", direction, shift->right,
                  shift->automatic, shift->threshold);
}

static void write_config(strbuf_t *out, const pioasm_program_t *program) {
    static names_t statuses = {"TX_LESSTHAN", "RX_LESSTHAN", "IRQ_SET"};
    static names_t joins = {NULL, "TX", "RX", "TXPUT", "TXGET", "PUTGET"};
    const char *name = program->name;
    strbuf_printf(out,
                  "static inline pio_sm_config %s_program_get_default_config(uint offset) {\n"
                  "    pio_sm_config c = pio_get_default_sm_config();\n"
                  "    sm_config_set_wrap(&c, offset + %s_wrap_target, offset + %s_wrap);\n",
                  name, name, name);
    write_shift(out, "in", &program->in);
    write_shift(out, "out", &program->out);
    if (program->set_count != PIOASM_UNSET)
        strbuf_printf(out, "    sm_config_set_set_pin_count(&c, %d);\n", program->set_count);
    if (program->has_side_set)
        strbuf_printf(out, "    sm_config_set_sideset(&c, %u, %s, %s);\n", program->side_set.count,
                      program->side_set.optional ? "true" : "false",
                      program->side_set.pindirs ? "true" : "false");
    if (program->status != PIOASM_STATUS_UNSET)
        strbuf_printf(out, "    sm_config_set_mov_status(&c, STATUS_%s, %u);\n",
                      statuses[program->status], program->status_n);
    if (program->fifo != PIOASM_FIFO_TXRX)
        strbuf_printf(out, "    sm_config_set_fifo_join(&c, PIO_FIFO_JOIN_%s);\n",
                      joins[program->fifo]);
    if (program->divider_int != 1 || program->divider_frac != 0)
        strbuf_printf(out, "    sm_config_set_clkdiv_int_frac(&c, %u, %u);\n", program->divider_int,
                      program->divider_frac);
    strbuf_add(out, "    return c;\n}\n");
}

void pioasm_write_c(strbuf_t *out, const pioasm_file_t *file) {
    static const constant_style_t style = {"#define ", " ", "u"};
    pioasm_write_banner(out, "//", PIOASM_NOTICE);
    strbuf_add(out,
               "#pragma once\n\n#if !PICO_NO_HARDWARE\n#include \"hardware/pio.h\"\n#endif\n\n");
    pioasm_write_constants(out, &style, file, NULL);
    for (size_t i = 0; i < file->program_count; i++) {
        const pioasm_program_t *program = &file->programs[i];
        pioasm_write_banner(out, "//", program->name);
        strbuf_printf(out, "#define %s_wrap_target %u\n", program->name, program->wrap_target);
        strbuf_printf(out, "#define %s_wrap %u\n", program->name, program->wrap);
        strbuf_printf(out, "#define %s_pio_version %u\n\n", program->name, program->pio_version);
        pioasm_write_constants(out, &style, file, program);
        write_words(out, program);
        strbuf_add(out, "#if !PICO_NO_HARDWARE\n");
        write_descriptor(out, program);
        write_config(out, program);
        pioasm_write_blocks(out, program, "c-sdk");
        strbuf_add(out, "#endif\n\n");
    }
}
