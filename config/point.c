#include "config/point.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

bool point_is_binary(const struct point *point)
{
    return point->modbus.type == TYPE_BIT;
}

void point_range(const struct point *point, double *lowest, double *highest)
{
    double raw_lowest, raw_highest;
    register_range(&point->modbus, &raw_lowest, &raw_highest);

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
    if (device->modbus.transport == TRANSPORT_RTU)
        snprintf(address.text, sizeof address.text, "%s", device->host);
    else
        snprintf(address.text, sizeof address.text, "%.80s:%d", device->host, device->port);
    return address;
}

bool point_same_address(const struct point *a, const struct device *a_device, const struct point *b,
                        const struct device *b_device)
{
    bool same_endpoint = strcmp(device_address(a_device).text, device_address(b_device).text) == 0;
    bool same_device = same_endpoint && a_device->modbus.unit_id == b_device->modbus.unit_id;

    return same_device && a->role == b->role && a->modbus.table == b->modbus.table &&
           a->modbus.address == b->modbus.address;
}
