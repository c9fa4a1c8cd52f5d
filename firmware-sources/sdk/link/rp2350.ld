/* The RP2350's memory, with the largest flash that it can address. */
MEMORY {
    FLASH (rx) : ORIGIN = 0x10000000, LENGTH = 16M
    RAM (rwx) : ORIGIN = 0x20000000, LENGTH = 512k
    SCRATCH_X (rwx) : ORIGIN = 0x20080000, LENGTH = 4k
    SCRATCH_Y (rwx) : ORIGIN = 0x20081000, LENGTH = 4k
}
