/* Code goes at CODE. Variables have no initial values, and SRAM starts as zeros. */
ENTRY(reset)
SECTIONS {
    .text CODE : { KEEP(*(.start)) *(.text*) *(.rodata*) *(.last) }
    .bss 0x20010000 (NOLOAD) : { *(.bss*) *(COMMON) }
}
