#include "config/point.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* The 64-bit limits are the nearest doubles inside the type. */
static const struct {
    int width;
    double lowest, highest;
} types[] = {
    [TYPE_U16] = {1, 0, UINT16_MAX},
    [TYPE_I16] = {1, INT16_MIN, INT16_MAX},
    [TYPE_U32] = {2, 0, UINT32_MAX},
    [TYPE_I32] = {2, INT32_MIN, INT32_MAX},
    [TYPE_U64] = {4, 0, 0x1.fffffffffffffp63},
    [TYPE_I64] = {4, -0x1p63, 0x1.fffffffffffffp62},
    [TYPE_F32] = {2, -FLT_MAX, FLT_MAX},
    [TYPE_F64] = {4, -DBL_MAX, DBL_MAX},
    [TYPE_BIT] = {1, 0, 1},
};

int point_width(const struct point *point)
{
    return types[point->type].width;
}

void point_range(const struct point *point, double *lowest, double *highest)
{
    double one_end = types[point->type].lowest * point->scale,
           other_end = types[point->type].highest * point->scale;
    *lowest = fmin(one_end, other_end);
    *highest = fmax(one_end, other_end);
}

bool device_same_endpoint(const struct device *a, const struct device *b)
{
    return a->port == b->port && !strcmp(a->host, b->host);
}
