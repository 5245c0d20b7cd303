#include "io/modbus/blocks.h"

#include <modbus/modbus.h>
#include <stdlib.h>

#include "common/number.h"

static int first_address(const struct point *point)
{
    return point->has_factor ? (int)min_i64(point->address, point->factor_address) : point->address;
}

static int end_address(const struct point *point)
{
    return (int)max_i64(point->address + point_width(point), point->has_factor ? point->factor_address + 1 : 0);
}

static int compare_places(const void *left, const void *right)
{
    const struct point *a = *(const struct point *const *)left, *b = *(const struct point *const *)right;
    return a->table != b->table ? (int)a->table - (int)b->table : first_address(a) - first_address(b);
}

/* In pieces a setpoint stands alone, since a device may refuse to have it read. */
static bool joins(const struct read_block *block, const struct point *point, const struct device *device,
                  bool in_pieces)
{
    int most = point->type == TYPE_BIT ? MODBUS_MAX_READ_BITS : device->max_registers;
    return point->table == block->table &&
           first_address(point) <= block->address + block->count + (in_pieces ? 0 : device->max_gap) &&
           end_address(point) - block->address <= most &&
           !(in_pieces && (point->written || block->points[0]->written));
}

static struct read_block *gather(struct arena *arena, const struct point **points, int count,
                                 const struct device *device, bool in_pieces, int *block_count)
{
    struct read_block *blocks = NULL, *block = NULL;
    *block_count = 0;
    for (int i = 0; i < count; i++) {
        if (!block || !joins(block, points[i], device, in_pieces)) {
            block = ARENA_APPEND(arena, blocks, *block_count);
            *block = (struct read_block){
                .table = points[i]->table, .address = first_address(points[i]), .points = &points[i]};
        }
        block->count = (int)max_i64(block->count, end_address(points[i]) - block->address);
        block->point_count++;
    }
    return blocks;
}

struct read_block *read_blocks_plan(struct arena *arena, const struct site *site, int device, int *block_count)
{
    const struct point **points = NULL;
    int count = 0;
    for (const struct point *point = site->points; point < site->points + site->point_count; point++)
        if (point->device == device && !point->role && (!point->written || point->read_back || point->has_factor)) {
            points = arena_extend(arena, points, count, sizeof(const struct point *));
            points[count++] = point;
        }
    if (count)
        qsort(points, (size_t)count, sizeof(const struct point *), compare_places);
    struct read_block *blocks = gather(arena, points, count, &site->devices[device], false, block_count);
    for (int i = 0; i < *block_count; i++)
        blocks[i].pieces = gather(arena, blocks[i].points, blocks[i].point_count, &site->devices[device], true,
                                  &blocks[i].piece_count);
    return blocks;
}
