/* The fewest read requests that cover a device's readings, and the setpoints that are read back. */
#ifndef RHEMS_IO_MODBUS_BLOCKS_H
#define RHEMS_IO_MODBUS_BLOCKS_H

#include "config/site.h"

struct read_block {
    enum point_table table;
    int address, count;
    const struct point **points;
    int point_count;

    /* If it spans addresses that no reading has, the requests to make instead once the device has refused it. */
    struct read_block *pieces;
    int piece_count;
    bool refused;
};

/* Points no further apart than the device's max_gap share a request. No value is split between two, nor parted from
 * its scale factor. */
struct read_block *read_blocks_plan(struct arena *arena, const struct site *site, int device, int *block_count);

#endif
