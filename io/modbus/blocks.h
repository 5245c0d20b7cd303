/* The fewest read requests that cover a device's readings. */
#ifndef RHEMS_IO_MODBUS_BLOCKS_H
#define RHEMS_IO_MODBUS_BLOCKS_H

#include <math.h>

#include "config/site.h"

#define NEVER_READ ((struct reading){NAN, -FOREVER_MS})

struct read_block {
    enum point_table table;
    int address, count;
    const struct point **points;
    struct reading *readings; /* of each of them */
    int point_count;
};

/* Points that touch or overlap share a request, up to the protocol's limit. No request covers an address that no
 * reading has, and no value is split between two. */
struct read_block *read_blocks_plan(struct arena *arena, const struct site *site, int device, int *block_count);

#endif
