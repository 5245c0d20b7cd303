#include "config/point.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

const char *const point_table_names[] = {"holding", "input", "coil", "discrete", NULL};
const char *const point_type_names[] = {"u16", "i16", "u32", "i32", "u64", "i64", "f32", "f64", "bit", NULL};
const char *const point_order_names[] = {"abcd", "cdab", "badc", "dcba", NULL};

/* The 64-bit limits are the nearest doubles inside the type. */
static const struct {
    int width;
    double lowest;
    double highest;
    uint64_t no_value; /* 0: the type has no such pattern */
} types[] = {
    [TYPE_U16] = {1, 0, UINT16_MAX, UINT16_MAX},
    [TYPE_I16] = {1, INT16_MIN, INT16_MAX, 0x8000},
    [TYPE_U32] = {2, 0, UINT32_MAX, UINT32_MAX},
    [TYPE_I32] = {2, INT32_MIN, INT32_MAX, 0x80000000},
    [TYPE_U64] = {4, 0, 0x1.fffffffffffffp63, UINT64_MAX},
    [TYPE_I64] = {4, -0x1p63, 0x1.fffffffffffffp62, UINT64_C(1) << 63},
    [TYPE_F32] = {2, -FLT_MAX, FLT_MAX, 0},
    [TYPE_F64] = {4, -DBL_MAX, DBL_MAX, 0},
    [TYPE_BIT] = {1, 0, 1, 0},
};

const uint64_t *point_default_no_value(enum point_type type)
{
    if (types[type].no_value == 0)
        return NULL;

    return &types[type].no_value;
}

bool point_type_is_integer(enum point_type type)
{
    return type != TYPE_F32 && type != TYPE_F64 && type != TYPE_BIT;
}

int point_width(const struct point *point)
{
    return types[point->type].width;
}

void point_raw_range(const struct point *point, double *lowest, double *highest)
{
    if (point->bit_count > 0) {
        *lowest = 0;
        *highest = exp2(point->bit_count) - 1;
    } else {
        *lowest = types[point->type].lowest;
        *highest = types[point->type].highest;
    }
}

bool point_is_binary(const struct point *point)
{
    return point->type == TYPE_BIT;
}

void point_range(const struct point *point, double *lowest, double *highest)
{
    double raw_lowest, raw_highest;
    point_raw_range(point, &raw_lowest, &raw_highest);

    /* A negative scale swaps the ends. */
    double one_end = raw_lowest * point->scale + point->offset;
    double other_end = raw_highest * point->scale + point->offset;
    *lowest = fmin(one_end, other_end);
    *highest = fmax(one_end, other_end);
}

bool device_same_endpoint(const struct device *a, const struct device *b)
{
    return a->protocol == b->protocol && a->port == b->port && strcmp(a->host, b->host) == 0;
}

struct address_text device_address(const struct device *device)
{
    struct address_text address;
    if (device->transport == TRANSPORT_RTU)
        snprintf(address.text, sizeof address.text, "%s", device->host);
    else
        snprintf(address.text, sizeof address.text, "%.80s:%d", device->host, device->port);
    return address;
}

bool point_same_address(const struct point *a, const struct device *a_device, const struct point *b,
                        const struct device *b_device)
{
    bool same_endpoint = strcmp(device_address(a_device).text, device_address(b_device).text) == 0;
    bool same_device = same_endpoint && a_device->unit_id == b_device->unit_id;

    return same_device && a->role == b->role && a->table == b->table && a->address == b->address;
}
