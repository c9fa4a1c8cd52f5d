/* The RP2040's memory, with the largest flash that it can address. */
MEMORY {
    FLASH (rx) : ORIGIN = 0x10000000, LENGTH = 16M
    RAM (rwx) : ORIGIN = 0x20000000, LENGTH = 256k
    SCRATCH_X (rwx) : ORIGIN = 0x20040000, LENGTH = 4k
    SCRATCH_Y (rwx) : ORIGIN = 0x20041000, LENGTH = 4k
}

/* Asked for early, so that they come from the SDK and not from libgcc. */
EXTERN(sdk_boot2 __aeabi_uidiv __aeabi_idiv)
