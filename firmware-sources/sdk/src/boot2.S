// The RP2040's second boot stage (datasheet 2.8.1.3 and 4.10): puts a Winbond-style flash, as on
// the Pico, into continuous quad reads at half of clk_sys. The builder fills in the checksum.
#include "pico.h"

#if PICO_RP2040
.syntax unified
.thumb

.equ SSI_CTRLR0, 0x00
.equ SSI_CTRLR1, 0x04
.equ SSI_SSIENR, 0x08
.equ SSI_BAUDR, 0x14
.equ SSI_SR, 0x28
.equ SSI_DR0, 0x60
.equ SSI_RX_SAMPLE_DLY, 0xf0
.equ SSI_SPI_CTRLR0, 0xf4
.equ SR_BUSY_AND_TFE, 0x5
.equ SR_TFE, 0x4
.equ CTRLR0_BYTES, 7 << 16
.equ CTRLR0_QUAD_READ, 2 << 21 | 31 << 16 | 3 << 8
.equ ADDRESS_MODE_AND_WAIT, 8 << 2 | 4 << 11    // 24 + 8 bits, then 4 idle clocks
.equ WITH_SERIAL_COMMAND, 2 << 8 | 1
.equ ALL_QUAD, 2
.equ PADS_QSPI_SCLK, 0x40020004
.equ PAD_FAST_8MA, 0x21
.equ PAD_INPUT_NO_SCHMITT, 0x50
.equ VTOR, PPB_BASE + 0xed08

.equ WRITE_STATUS, 0x01
.equ READ_STATUS1, 0x05
.equ WRITE_ENABLE, 0x06
.equ READ_STATUS2, 0x35
.equ QUAD_READ, 0xeb
.equ STATUS2_QUAD_ENABLE, 0x02
.equ MODE_CONTINUOUS, 0xa0

.section .boot2, "ax"
.global sdk_boot2
.thumb_func
sdk_boot2:
    push {r4, lr}
    ldr r0, =PADS_QSPI_SCLK
    movs r1, #PAD_FAST_8MA
    stmia r0!, {r1}
    movs r1, #PAD_INPUT_NO_SCHMITT
    .rept 4
    stmia r0!, {r1}
    .endr

    ldr r3, =XIP_SSI_BASE
    movs r4, r3
    adds r4, #SSI_RX_SAMPLE_DLY
    movs r0, #0
    str r0, [r3, #SSI_SSIENR]
    str r0, [r3, #SSI_CTRLR1]
    movs r0, #2
    str r0, [r3, #SSI_BAUDR]
    ldr r0, =CTRLR0_BYTES
    str r0, [r3, #SSI_CTRLR0]
    movs r0, #1
    str r0, [r4]
    str r0, [r3, #SSI_SSIENR]

    movs r0, #READ_STATUS2
    bl read_status
    lsrs r0, #2                     // the quad-enable bit goes to the carry
    bcs 2f
    movs r0, #WRITE_ENABLE
    bl send_last
    movs r0, #WRITE_STATUS
    str r0, [r3, #SSI_DR0]
    movs r0, #0
    str r0, [r3, #SSI_DR0]
    movs r0, #STATUS2_QUAD_ENABLE
    bl send_last
    ldr r0, [r3, #SSI_DR0]
    ldr r0, [r3, #SSI_DR0]
1:  movs r0, #READ_STATUS1
    bl read_status
    lsrs r0, #1                     // still writing?
    bcs 1b

    // One read with its command leaves the flash expecting only addresses.
2:  ldr r0, =ADDRESS_MODE_AND_WAIT | WITH_SERIAL_COMMAND
    bl configure_quad
    movs r0, #QUAD_READ
    str r0, [r3, #SSI_DR0]
    movs r0, #MODE_CONTINUOUS
    bl send_last
    ldr r0, =MODE_CONTINUOUS << 24 | ADDRESS_MODE_AND_WAIT | ALL_QUAD
    bl configure_quad

    // The ROM enters with no return address; flash-writing code calls this as a function.
    pop {r4}
    pop {r0}
    cmp r0, #0
    bne 3f
    ldr r1, =XIP_BASE + 0x100
    ldr r0, =VTOR
    str r1, [r0]
    ldr r0, [r1]
    msr msp, r0
    ldr r0, [r1, #4]
3:  bx r0

configure_quad:
    movs r1, #0
    str r1, [r3, #SSI_SSIENR]
    ldr r1, =CTRLR0_QUAD_READ
    str r1, [r3, #SSI_CTRLR0]
    str r0, [r4, #SSI_SPI_CTRLR0 - SSI_RX_SAMPLE_DLY]
    movs r1, #1
    str r1, [r3, #SSI_SSIENR]
    bx lr

read_status:
    mov r12, lr
    str r0, [r3, #SSI_DR0]
    bl send_last
    ldr r0, [r3, #SSI_DR0]
    bx r12

// Sends r0, waits for the transfer to end, and takes the first answer.
send_last:
    str r0, [r3, #SSI_DR0]
1:  ldr r0, [r3, #SSI_SR]
    movs r1, #SR_BUSY_AND_TFE
    ands r0, r1
    cmp r0, #SR_TFE
    bne 1b
    ldr r0, [r3, #SSI_DR0]
    bx lr

.ltorg
.org 252
.word 0
#endif
