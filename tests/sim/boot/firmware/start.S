// Start-up code for the boot tests, in the shapes that the two boot ROMs look for. It ends as a
// Pico SDK program does. UNMARKED leaves out what a ROM needs, and RP2350 chooses the chip.
    .syntax unified
    .thumb

#ifndef IMAGE_TYPE
#define IMAGE_TYPE 0x1021 // executable, Secure, Arm, RP2350
#endif

    .section .start, "ax"
#if !RP2350 && !UNMARKED && !IN_RAM
    // Boot stage 2: quad reads at half of clk_sys. The test fills in the checksum.
    ldr r0, =0x18000000
    movs r1, #2
    str r1, [r0, #0x14]
    ldr r1, =0x005f0300
    str r1, [r0]
    ldr r1, =0xa0002022
    movs r2, #0xf4
    str r1, [r0, r2]
    movs r1, #1
    str r1, [r0, #8]
#endif
#if !RP2350 && !UNMARKED
    ldr r0, =vectors
    ldr r1, =0xe000ed08
    str r0, [r1]
    ldm r0, {r0, r1}
    msr msp, r0
    bx r1
    .ltorg
    .org 256
#endif

    .global vectors
vectors:
    .word 0x20040000, reset
    .fill 62, 4, 0

#if RP2350 && !UNMARKED
image_def:
    .word 0xffffded3, IMAGE_TYPE << 16 | 0x0142, 0x0203, vectors, 0x03ff
    .word last_block - image_def, 0xab123579

    .section .last, "a"
    .balign 4
last_block:
    .word 0xffffded3, 0x01fe, 0x01ff, image_def - last_block, 0xab123579
#endif

    .text
    .global reset, _exit
    .thumb_func
reset:
    bl main
    bl _exit

    .thumb_func
_exit:
1:  bkpt #0
    b 1b
    .size _exit, . - _exit
