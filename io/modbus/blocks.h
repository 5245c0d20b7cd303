/* Blocks of neighbouring registers: the fewest Modbus read requests that cover a device's points. */
#ifndef RHEMS_IO_MODBUS_BLOCKS_H
#define RHEMS_IO_MODBUS_BLOCKS_H

#include "io/field/driver.h"

struct register_block {
    enum register_table table;
    int address;
    int count;
};

/* Points no further apart than the device's max_gap share a request. No value is split between two requests, or
 * parted from its scale factor. Some devices refuse a read of unused registers, so a request that spans gaps has
 * fallbacks that do not. Each SunSpec reading gets a group of its own, after the others. */
struct read_group *blocks_plan_reads(struct arena *arena, const struct site *site, int device, int *group_count);

/* The smallest block that holds the points and their scale factors. They are in one table, in order of address. */
struct register_block block_covering(const struct point *const *points, int count);

/* Where a point's own registers are, among the `registers` that were read for a block. */
const uint16_t *block_registers_of(struct register_block block, const uint16_t *registers,
                                   const struct point *point);

/* The content of the point's scale factor register, or 0 if it has none. */
uint16_t block_scale_factor(struct register_block block, const uint16_t *registers, const struct point *point);

#endif
