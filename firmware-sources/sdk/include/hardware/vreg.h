// The core's supply voltage, which drivers raise before they overclock.
#pragma once

#include "pico.h"

enum vreg_voltage {
    VREG_VOLTAGE_0_85 = 6,
    VREG_VOLTAGE_0_90,
    VREG_VOLTAGE_0_95,
    VREG_VOLTAGE_1_00,
    VREG_VOLTAGE_1_05,
    VREG_VOLTAGE_1_10,
    VREG_VOLTAGE_1_15,
    VREG_VOLTAGE_1_20,
    VREG_VOLTAGE_1_25,
    VREG_VOLTAGE_1_30,
    VREG_VOLTAGE_MIN = VREG_VOLTAGE_0_85,
    VREG_VOLTAGE_DEFAULT = VREG_VOLTAGE_1_10,
    VREG_VOLTAGE_MAX = VREG_VOLTAGE_1_30,
};

PICO_BEGIN_C
void vreg_set_voltage(enum vreg_voltage voltage);
PICO_END_C
