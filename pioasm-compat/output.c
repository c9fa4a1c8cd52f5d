// The hex and json outputs, and the parts that c-sdk and python share. All four keep pioasm's
// layout, so that a switch of assembler changes only the opening comment and blank lines.
#include "pioasm-compat/output.h"

#include <string.h>

static void write_rule(strbuf_t *out, const char *comment_mark, size_t length) {
    strbuf_printf(out, "%s ", comment_mark);
    for (size_t i = 0; i < length; i++) strbuf_add_char(out, '-');
    strbuf_printf(out, " %s\n", comment_mark);
}

void pioasm_write_banner(strbuf_t *out, const char *comment_mark, const char *text) {
    write_rule(out, comment_mark, strlen(text));
    strbuf_printf(out, "%s %s %s\n", comment_mark, text, comment_mark);
    write_rule(out, comment_mark, strlen(text));
    strbuf_add(out, "\n");
}

void pioasm_write_constants(strbuf_t *out, const constant_style_t *style, const pioasm_file_t *file,
                            const pioasm_program_t *program) {
    const pioasm_symbol_t *symbols = program ? program->symbols : file->symbols;
    size_t count = program ? program->symbol_count : file->symbol_count;
    for (int labels = 0; labels <= 1; labels++) {
        size_t before = out->length;
        for (const pioasm_symbol_t *s = symbols; s < symbols + count; s++) {
            if (!s->is_public || s->is_label != labels) continue;
            strbuf_add(out, style->prefix);
            if (program) strbuf_printf(out, "%s_%s", program->name, labels ? "offset_" : "");
            strbuf_printf(out, "%s%s%d%s\n", s->name, style->separator, s->value,
                          labels ? style->label_suffix : "");
        }
        if (out->length != before) strbuf_add(out, "\n");
    }
}

void pioasm_write_blocks(strbuf_t *out, const pioasm_program_t *program, const char *language) {
    const char *gap = "\n";
    for (size_t i = 0; i < program->block_count; i++) {
        if (strcmp(program->blocks[i].language, language) != 0) continue;
        strbuf_printf(out, "%s%s\n", gap, program->blocks[i].text);
        gap = "";
    }
}

// Names are identifiers, so none needs escaping.
static void write_json_symbols(strbuf_t *out, const char *indent, bool labels,
                               const pioasm_symbol_t *symbols, size_t count) {
    strbuf_printf(out, "%s\"%s\": {", indent, labels ? "publicLabels" : "publicSymbols");
    const char *comma = "";
    for (const pioasm_symbol_t *s = symbols; s < symbols + count; s++) {
        if (!s->is_public || s->is_label != labels) continue;
        strbuf_printf(out, "%s\n%s\t\"%s\": %d", comma, indent, s->name, s->value);
        comma = ",";
    }
    strbuf_printf(out, "\n%s},\n", indent);
}

static void write_json_program(strbuf_t *out, const pioasm_program_t *program) {
    pioasm_side_set_t side_set = program->side_set;
    strbuf_printf(out, "\t\t{\n\t\t\t\"name\": \"%s\",\n", program->name);
    strbuf_printf(out, "\t\t\t\"wrapTarget\": %u,\n", program->wrap_target);
    strbuf_printf(out, "\t\t\t\"wrap\": %u,\n", program->wrap);
    strbuf_printf(out, "\t\t\t\"origin\": %d,\n", program->origin);
    strbuf_printf(out, "\t\t\t\"sideset\": {\"size\": %u, \"optional\": %s, \"pindirs\": %s},\n",
                  side_set.count, side_set.optional ? "true" : "false",
                  side_set.pindirs ? "true" : "false");
    write_json_symbols(out, "\t\t\t", false, program->symbols, program->symbol_count);
    write_json_symbols(out, "\t\t\t", true, program->symbols, program->symbol_count);
    strbuf_add(out, "\t\t\t\"instructions\": [\n");
    for (unsigned i = 0; i < program->length; i++)
        strbuf_printf(out, "%s\t\t\t\t{\"hex\": \"%04X\"}", i ? ",\n" : "", program->code[i].word);
    strbuf_add(out, "\n\t\t\t]\n\t\t}");
}

static void write_json(strbuf_t *out, const pioasm_file_t *file) {
    strbuf_add(out, "{\n");
    write_json_symbols(out, "\t", false, file->symbols, file->symbol_count);
    strbuf_add(out, "\t\"programs\": [\n");
    for (size_t i = 0; i < file->program_count; i++) {
        if (i) strbuf_add(out, ",\n");
        write_json_program(out, &file->programs[i]);
    }
    strbuf_add(out, "\n\t]\n}\n");
}

static void write_hex(strbuf_t *out, const pioasm_program_t *program) {
    for (unsigned i = 0; i < program->length; i++)
        strbuf_printf(out, "%04x\n", program->code[i].word);
}

char *pioasm_output(const pioasm_file_t *file, pioasm_format_t format, problem_t *problem) {
    if (format == PIOASM_HEX && file->program_count != 1) {
        problem_set(problem, "the hex output takes one program, but the file has %zu",
                    file->program_count);
        return NULL;
    }
    strbuf_t out = {0};
    switch (format) {
    case PIOASM_C_SDK: pioasm_write_c(&out, file); break;
    case PIOASM_HEX: write_hex(&out, file->programs); break;
    case PIOASM_JSON: write_json(&out, file); break;
    case PIOASM_PYTHON: pioasm_write_python(&out, file); break;
    }
    char *text = strbuf_take(&out);
    if (!text) problem_set(problem, "out of memory");
    return text;
}
