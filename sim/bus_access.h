// The commonest accesses, to SRAM and to the fast peripherals' plain registers. They are inline
// because every DMA transfer makes two; memory_map.c and bus.c have the general case.
#pragma once

#include "sim/machine.h"

enum { RP2040_STRIPED_BYTES = 0x40000, RP2350_STRIPED_BYTES = 0x80000 };
enum { AHB_SLOT_BITS = 16, AHB_FIRST_SLOT = BUS_SLOTS / 2 };
enum { SHARED_AHB_BYTES = 0x500000 }; // what both chips map

void bus_route(chip_t *chip, bus_access_t *access); // finds its port, and its memory if it has any
void bus_perform_any(chip_t *chip, bus_access_t *access);
void bus_report_unmodelled(chip_t *chip, const bus_access_t *access);
void bus_arbitrate(chip_t *chip); // grants what it can of the requests that wait

ALWAYS_INLINE void bus_request(chip_t *chip, bus_access_t *access, uint32_t address, unsigned size,
                               bool writing, uint32_t value) {
    address &= ~(size - 1);
    *access = (bus_access_t){.address = address,
                             .value = value,
                             .size = (uint8_t)size,
                             .port = PORT_AHB,
                             .writing = writing,
                             .active = true};
    if (address - SRAM_BASE < RP2040_STRIPED_BYTES) {
        access->memory = chip->bus.sram + (address - SRAM_BASE);
        access->port = (uint8_t)field(address, 3, 2);
    } else if (address - AHB_BASE >= SHARED_AHB_BYTES) {
        bus_route(chip, access);
    }
}

// Its port is always free at the start of a cycle, and it has no wait states.
static inline bool bus_is_quick(const bus_access_t *access) {
    return access->port < PORT_APB || access->port == PORT_AHB;
}

// A narrow write appears on every lane.
static inline uint32_t replicate(uint32_t value, unsigned size) {
    return size == 4   ? value
           : size == 2 ? (value & 0xffff) * 0x00010001
                       : (value & 0xff) * 0x01010101;
}

// The device, if this access goes to lane 0 of a fast peripheral's register without an alias.
ALWAYS_INLINE const bus_device_t *plain_register(const bus_t *bus, const bus_access_t *access) {
    enum { ALIAS_AND_LANE = 0xf003 };
    if (access->port != PORT_AHB || (access->address & ALIAS_AND_LANE)) return NULL;
    return bus->plain_devices[(access->address - AHB_BASE) >> AHB_SLOT_BITS];
}

ALWAYS_INLINE void bus_perform(chip_t *chip, bus_access_t *access, master_t master, bool writing) {
    access->active = false;
    access->landed = true;
    if (access->memory && !writing) {
        access->value = read_bytes(access->memory, access->size);
        return;
    }
    chip->bus.master = master;
    const bus_device_t *device = plain_register(&chip->bus, access);
    uint32_t offset = field(access->address, 11, 0);
    if (!device) {
        bus_perform_any(chip, access);
    } else if (writing) {
        reg_write_t write = {replicate(access->value, access->size), ALIAS_PLAIN};
        if (unlikely(!device->write(device->context, offset, write)))
            bus_report_unmodelled(chip, access);
    } else {
        if (unlikely(!device->read(device->context, offset, &access->value)))
            bus_report_unmodelled(chip, access);
        access->value &= low_bits(8 * access->size);
    }
}
