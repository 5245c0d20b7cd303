#include "io/modbus/blocks.h"

#include <modbus/modbus.h>
#include <stdlib.h>

#include "common/number.h"

static int compare_places(const void *left, const void *right)
{
    const struct point *a = *(const struct point *const *)left, *b = *(const struct point *const *)right;
    return a->table != b->table ? (int)a->table - (int)b->table : a->address - b->address;
}

static bool joins(const struct read_block *block, const struct point *point)
{
    int most = point->type == TYPE_BIT ? MODBUS_MAX_READ_BITS : MODBUS_MAX_READ_REGISTERS;
    return point->table == block->table && point->address <= block->address + block->count &&
           point->address + point_width(point) - block->address <= most;
}

struct read_block *read_blocks_plan(struct arena *arena, const struct site *site, int device, int *block_count)
{
    int count = 0;
    for (int i = 0; i < site->point_count; i++)
        count += site->points[i].device == device;
    const struct point **points = ARENA_ARRAY(arena, const struct point *, count);
    struct reading *readings = ARENA_ARRAY(arena, struct reading, count);
    count = 0;
    for (int i = 0; i < site->point_count; i++)
        if (site->points[i].device == device && !site->points[i].written)
            points[count++] = &site->points[i];
    qsort(points, (size_t)count, sizeof(const struct point *), compare_places);

    struct read_block *blocks = NULL, *block = NULL;
    *block_count = 0;
    for (int i = 0; i < count; i++) {
        if (!block || !joins(block, points[i])) {
            block = ARENA_APPEND(arena, blocks, *block_count);
            *block = (struct read_block){.table = points[i]->table,
                                         .address = points[i]->address,
                                         .points = &points[i],
                                         .readings = &readings[i]};
        }
        block->count = (int)max_i64(block->count, points[i]->address + point_width(points[i]) - block->address);
        block->readings[block->point_count++] = NEVER_READ;
    }
    return blocks;
}
