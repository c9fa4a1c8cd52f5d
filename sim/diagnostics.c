#include "sim/diagnostics.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "sim/machine.h"

// The entry that counts this occurrence, or NULL if it deserves one of its own.
static diagnostic_t *find_repeat(diagnostics_t *all, const char *id, uint32_t subject) {
    diagnostic_t *latest = NULL;
    unsigned subjects = 0;
    for (size_t i = 0; i < all->count; i++) {
        diagnostic_t *entry = &all->list[i];
        if (entry->id != id && strcmp(entry->id, id) != 0) continue;
        if (entry->subject == subject) return entry;
        latest = entry;
        subjects++;
    }
    return subjects >= DIAGNOSTICS_PER_ID ? latest : NULL;
}

void diagnose(chip_t *chip, const char *id, uint32_t subject, severity_t severity, origin_t origin,
              const char *format, ...) {
    diagnostics_t *all = &chip->diagnostics;
    diagnostic_t *entry = find_repeat(all, id, subject);
    if (entry) entry->count++;
    if (entry || all->count == DIAGNOSTICS_KEPT) return;

    entry = &all->list[all->count++];
    *entry = (diagnostic_t){.id = id,
                            .subject = subject,
                            .severity = severity,
                            .time_ps = chip_time_ps(chip),
                            .origin = origin,
                            .count = 1};
    va_list args;
    va_start(args, format);
    vsnprintf(entry->message, sizeof entry->message, format, args);
    va_end(args);
}

const diagnostics_t *chip_diagnostics(const chip_t *chip) { return &chip->diagnostics; }
