// Register traffic on both chips, from a host with the cores off. Nothing may crash or hang, edges
// must come in order, and skipping idle time must give what visiting every cycle gives.
//
// An input is a list of actions of eight bytes: see action_t.
#include <stdlib.h>
#include <string.h>

#include "common/bits.h"
#include "common/random.h"
#include "sim/chip.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

enum { MAX_ACTIONS = 200, MAX_RUN_CYCLES = 256, GPIOS = 30 };

typedef enum { WRITE = 0, READ = 9, RUN = 12, DRIVE = 15, KINDS } kind_t; // first of each range

typedef struct {
    uint8_t kind;   // low four bits: a kind_t; the rest chooses the size of an access
    uint8_t block;  // see block_address()
    uint16_t place; // see offset_in_block(); or a time
    uint32_t value;
} action_t;

// Half of all choices fall on the blocks that move by themselves, and the rest on every slot.
static uint32_t block_address(chip_model_t model, unsigned block) {
    static const uint32_t busy[] = {0x50000000, 0x50200000, 0x50300000, 0x50400000,
                                    0x50000000, 0x50200000, 0xd0000000, 0x20000000};
    static const uint32_t others[] = {0x00000000, 0x10000000, 0x14000000, 0x18000000,
                                      0x20041000, 0x50100000, 0x50110000, 0x50500000};
    enum { BUSY_CHOICES = 128, APB_SLOTS = 48, SLOT_CHOICES = 2 * APB_SLOTS };
    if (block < BUSY_CHOICES) return busy[block % 8];
    block -= BUSY_CHOICES;
    if (block >= SLOT_CHOICES) return others[block % 8];
    return 0x40000000 + block % APB_SLOTS * (model == CHIP_RP2040 ? 0x4000 : 0x8000);
}

// Most registers lie near the start of their block, so most choices do too.
static uint32_t offset_in_block(uint32_t place) {
    static const uint32_t spans[] = {1024, 96, 32, 16};
    uint32_t word = field(place, 9, 0) % spans[field(place, 13, 12)];
    return field(place, 15, 14) << 12 | word << 2 | field(place, 11, 10); // alias, word, byte
}

typedef struct {
    uint64_t hash; // of every read and edge
    uint64_t last_edge_ps, levels;
} record_t;

static void note(record_t *record, uint64_t value) {
    record->hash = random_mix(record->hash ^ value) + 1;
}

typedef struct {
    record_t reads, edges;
} records_t;

static uint64_t on_edges(void *context, const edge_t *edges, size_t count) {
    record_t *record = context;
    for (const edge_t *edge = edges; edge < edges + count; edge++) {
        if (edge->time_ps < record->last_edge_ps) abort();
        record->last_edge_ps = edge->time_ps;
        if (edge->more || edge->levels == record->levels) continue;
        record->levels = edge->levels;
        note(record, edge->time_ps);
        note(record, edge->levels);
    }
    return 0;
}

// False once the chip has halted, as when the watchdog bites.
static bool act(chip_t *chip, chip_model_t model, action_t action, record_t *reads) {
    unsigned kind = action.kind % KINDS, narrow = action.kind / KINDS;
    unsigned size = narrow == 1 || narrow == 2 ? narrow : 4;
    uint32_t address =
        block_address(model, action.block) + offset_in_block(action.place) / size * size;
    uint32_t value = 0;
    if (kind >= DRIVE) {
        uint64_t time_ps = chip_time_ps(chip) + action.place * PS_PER_NS / 16;
        chip_drive(chip, action.block % GPIOS, (drive_t)(action.value % 3), time_ps);
    } else if (kind >= RUN) {
        return chip_run_cycles(chip, action.place % MAX_RUN_CYCLES) == CHIP_AT_LIMIT;
    } else if (kind >= READ) {
        note(reads, chip_read(chip, address, size, &value) ? value : UINT64_MAX);
    } else {
        note(reads, chip_write(chip, address, size, action.value));
    }
    return true;
}

static records_t play(chip_config_t config, const uint8_t *data, size_t count) {
    records_t records = {0};
    chip_t *chip = chip_create(&config);
    if (!chip) abort();
    chip_listen(chip, &(chip_listener_t){.context = &records.edges, .edges = on_edges});
    bool running = true;
    for (size_t i = 0; running && i < count; i++) {
        action_t action;
        memcpy(&action, data + i * sizeof action, sizeof action);
        running = act(chip, config.model, action, &records.reads);
    }
    if (running) chip_run_cycles(chip, MAX_RUN_CYCLES);
    note(&records.reads, chip_cycle(chip));
    chip_destroy(chip);
    return records;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    size_t count = size / sizeof(action_t);
    if (count > MAX_ACTIONS) return 0;
    for (chip_model_t model = CHIP_RP2040; model <= CHIP_RP2350; model++) {
        records_t skipped = play((chip_config_t){.model = model}, data, count);
        records_t stepped = play((chip_config_t){.model = model, .step_engine = true}, data, count);
        if (skipped.reads.hash != stepped.reads.hash) abort();
        if (skipped.edges.hash != stepped.edges.hash) abort();
    }
    return 0;
}
