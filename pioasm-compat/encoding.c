// The names of instruction fields' values (RP2350 datasheet 11.4).
#include "pioasm-compat/encoding.h"

#include <stddef.h>

names_t pioasm_mnemonics = {"jmp", "wait", "in", "out", "push", "mov", "irq", "set"};
names_t pioasm_wait_sources = {"gpio", "pin", "irq", "jmppin"};
// The datasheet reserves IN's source 5, but pioasm takes it as STATUS, as for MOV.
names_t pioasm_sources = {"pins", "x", "y", "null", NULL, "status", "isr", "osr"};
names_t pioasm_out_destinations = {"pins", "x", "y", "null", "pindirs", "pc", "isr", "exec"};
names_t pioasm_mov_destinations = {"pins", "x", "y", "pindirs", "exec", "pc", "isr", "osr"};
names_t pioasm_set_destinations = {"pins", "x", "y", NULL, "pindirs"};
names_t pioasm_fifo_names = {"txrx", "tx", "rx", "txput", "txget", "putget"};
