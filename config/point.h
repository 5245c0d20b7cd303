/* Modbus devices, and where a quantity lives in one. */
#ifndef RHEMS_CONFIG_POINT_H
#define RHEMS_CONFIG_POINT_H

#include <stdbool.h>
#include <stdint.h>

/* Assets name their points by index into site.points. */
enum { NO_POINT = -1 };

enum protocol { PROTOCOL_MODBUS, PROTOCOL_COUNT };

enum { REGISTER_BITS = 16, LAST_REGISTER_ADDRESS = 65535, MAX_REQUEST_REGISTERS = 125 };

enum transport { TRANSPORT_TCP, TRANSPORT_RTU, TRANSPORT_RTU_OVER_TCP };

struct device {
    const char *name;
    int line;
    enum protocol protocol;
    enum transport transport;
    const char *host; /* for TRANSPORT_RTU, the serial port's path */
    int port, unit_id;
    int baud, stop_bits;
    char parity; /* N, E or O */
    int64_t timeout_ms, pause_ms;
    int max_registers, max_gap; /* of one read request, and within it */

    bool sunspec;
    int meter_sign, battery_sign; /* 1 if the device counts as we do, -1 if not, 0: not stated */

    int64_t revert_ms; /* how soon it drops setpoints that are not written again; 0: never */
    struct {
        int alive;                     /* read: it changes for as long as the device's program runs */
        int heartbeat, revert, enable; /* written while we are in control */
    } io;
};

enum point_table { TABLE_HOLDING, TABLE_INPUT, TABLE_COIL, TABLE_DISCRETE };
enum point_type { TYPE_U16, TYPE_I16, TYPE_U32, TYPE_I32, TYPE_U64, TYPE_I64, TYPE_F32, TYPE_F64, TYPE_BIT };

/* "a" is the most significant byte. Of a 64-bit value, cdab and dcba reverse all four words. */
enum point_order { ORDER_ABCD, ORDER_CDAB, ORDER_BADC, ORDER_DCBA };

extern const char *const point_table_names[], *const point_type_names[], *const point_order_names[];

/* What a SunSpec device is asked for. The point then has no address: discovery finds it. */
enum point_role {
    ROLE_NONE,
    ROLE_METER_POWER,
    ROLE_SOURCE_POWER,
    ROLE_LIMIT,
    ROLE_SOC,
    ROLE_STORAGE_POWER,
    ROLE_STORAGE_SETPOINT
};

struct point_state {
    double raw, value;
};

struct point {
    const char *name; /* such as "storages.battery.soc" or "units.turbine.2.run" */
    int line;
    int device; /* index into site.devices */
    enum point_role role;
    enum point_table table;
    int address; /* from zero */
    enum point_type type;
    enum point_order order;
    double scale, offset; /* value = raw x 10^factor x scale + offset */
    bool has_factor;
    int factor_address;               /* in the same table */
    int first_bit, bit_count;         /* a count of 0 is the whole value */
    const struct point_state *states; /* if there are any, they alone give the value */
    int state_count;

    /* Of a reading. */
    const uint64_t *no_values; /* patterns that the device sends when it has none */
    int no_value_count;
    bool has_range;
    double lowest, highest;  /* what is plausible */
    bool counter;            /* it counts kWh, and the reading is how fast */
    int64_t frozen_after_ms; /* 0: it may stand still for ever */
    bool watched_only;       /* nothing is decided by it */

    bool written;
    bool function_16, read_back;
    bool zero_is_safe;
    double deadband;
    int64_t refresh_ms; /* 0: the usual */
    int writes_per_day; /* 0: it is not kept in flash */
};

/* The last good value of a point, and when it was read, on the plant clock. NAN: never read, or no value. */
struct reading {
    double value;
    int64_t at_ms;
};

/* Registers, or 1 for a bit. */
int point_width(const struct point *point);

/* Whether the point holds only 0 or 1, as a coil or a contact does. */
bool point_is_binary(const struct point *point);

/* The least and greatest value that the point can hold, after scaling. */
void point_range(const struct point *point, double *lowest, double *highest);

/* The pattern that most devices send for a value that they do not have; NULL for floats and bits. */
const uint64_t *point_default_no_value(enum point_type type);

bool point_type_is_integer(enum point_type type);

/* The same as point_range(), before scaling. */
void point_raw_range(const struct point *point, double *lowest, double *highest);

/* Devices with one host and port, or on one serial line, share a connection. */
bool device_same_endpoint(const struct device *a, const struct device *b);

/* Whether two points, each with its device, are the same place in the same equipment. */
bool point_same_address(const struct point *a, const struct device *a_device, const struct point *b,
                        const struct device *b_device);

struct address_text {
    char text[96];
};

/* "host:port", or the serial port. */
struct address_text device_address(const struct device *device);

#endif
