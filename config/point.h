/* Where a quantity lives in a Modbus device. */
#ifndef RHEMS_CONFIG_POINT_H
#define RHEMS_CONFIG_POINT_H

#include <stdbool.h>
#include <stdint.h>

/* Assets name their points by index into site.points. */
enum { NO_POINT = -1 };

enum point_table { TABLE_HOLDING, TABLE_INPUT, TABLE_COIL, TABLE_DISCRETE };
enum point_type { TYPE_U16, TYPE_I16, TYPE_U32, TYPE_I32, TYPE_U64, TYPE_I64, TYPE_F32, TYPE_F64, TYPE_BIT };

/* "a" is the most significant byte. Of a 64-bit value, cdab and dcba reverse all four words. */
enum point_order { ORDER_ABCD, ORDER_CDAB, ORDER_BADC, ORDER_DCBA };

struct device {
    const char *name;
    int line;
    const char *host;
    int port, unit_id;
    int64_t timeout_ms;
};

struct point {
    const char *name; /* such as "storages.battery.soc" or "units.turbine.2.run" */
    int line;
    int device; /* index into site.devices */
    enum point_table table;
    int address; /* from zero */
    enum point_type type;
    enum point_order order;
    double scale; /* value = raw x scale */
    bool written;
};

/* The last good value of a point, and when it was read, on the plant clock. NAN: never read, or no value. */
struct reading {
    double value;
    int64_t at_ms;
};

/* Registers, or 1 for a bit. */
int point_width(const struct point *point);

/* The least and greatest value that the point can hold, after scaling. */
void point_range(const struct point *point, double *lowest, double *highest);

/* Devices with one host and port share a connection. */
bool device_same_endpoint(const struct device *a, const struct device *b);

#endif
