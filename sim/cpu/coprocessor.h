// An instruction for one of the RP2350's own coprocessors (RP2350 datasheet 3.6).
#pragma once

#include "sim/cpu/core.h"

typedef enum { FORM_CDP, FORM_MCR, FORM_MRC, FORM_MCRR, FORM_MRRC } form_t;

typedef struct {
    form_t form;
    bool second; // MCR2 and so on
    unsigned opc1, opc2, crn, crm;
    uint64_t data; // Rt, with Rt2 above it, in whichever direction
} cp_transfer_t;

// False if the coprocessor has no such instruction.
bool dcp_execute(dcp_t *dcp, cp_transfer_t *transfer);
