// The edge stream: all that a panel model, a timing rule or a VCD file ever sees of a chip or of
// a capture. Every level is low before the first edge.
#pragma once

#include <stdint.h>

#define PS_PER_NS UINT64_C(1000)
#define PS_PER_US UINT64_C(1000000)
#define PS_PER_MS UINT64_C(1000000000)
#define PS_PER_S UINT64_C(1000000000000)

// Who made an edge. Checkers only carry it along; sim/origin.h gives it a meaning.
typedef uint32_t origin_t;
enum { ORIGIN_UNKNOWN = 0 };

// Pins that change at one instant for different origins get a record each, all in one batch, and
// all but the last have `more` set. A pin changes at most once in such a group; a record may
// change none.
typedef struct {
    uint64_t time_ps;
    uint64_t levels; // bit n is GPIO n
    origin_t origin;
    uint32_t more;
} edge_t;
