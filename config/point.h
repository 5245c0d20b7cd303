/* Field devices, and points: the single values that are read from them or written to them.
 *
 * What only one protocol needs is in a member that is named after it. The controller uses none of those. */
#ifndef RHEMS_CONFIG_POINT_H
#define RHEMS_CONFIG_POINT_H

#include <stdbool.h>
#include <stdint.h>

#include "common/units/quantity.h"
#include "config/bacnet.h"
#include "config/modbus.h"

/* Assets refer to their points by index into site.points. */
enum { NO_POINT = -1 };

/* io/field/driver.h says how to add one. */
enum protocol { PROTOCOL_MODBUS, PROTOCOL_BACNET, PROTOCOL_MQTT, PROTOCOL_COUNT };

struct device {
    const char *name;
    int line; /* in the site file */

    enum protocol protocol;
    const char *host; /* or the path of a serial port */
    int port;
    int64_t timeout_ms; /* for each reply */
    int64_t pause_ms;   /* between requests */

    const char *profile; /* the name of the built-in profile that describes it, or NULL */
    bool reversed;       /* The profile is a meter's, and the meter counts the other way. */

    int64_t revert_ms; /* how soon it drops setpoints that are not written again; 0: never */

    /* The points by which rhems and the device watch each other. Each may be NO_POINT. */
    struct {
        int alive;     /* Read. It changes for as long as the device's program runs. */
        int heartbeat; /* Written. It changes for as long as rhems is in control. */
        int revert;    /* Written. It sets the device's revert timer. */
        int enable;    /* Written. It is 1 while rhems is in control. */
    } io;

    struct modbus_device modbus;
    struct bacnet_device bacnet;
};

/* What a device that describes itself, as a SunSpec device does, is asked for. A point with a role has no address,
 * because discovery finds it. */
enum point_role {
    ROLE_NONE,
    ROLE_METER_POWER,
    ROLE_SOURCE_POWER,
    ROLE_LIMIT,
    ROLE_SOC,
    ROLE_STORAGE_POWER,
    ROLE_STORAGE_SETPOINT,
    ROLE_DISCHARGE_ROOM, /* what the PV leaves of a hybrid inverter's AC rating */
};

/* One row of a point's `states`: the device's value, and what it means to rhems. */
struct point_state {
    double raw;
    double value;
};

/* config/point_parts.h explains those that have parts. */
enum point_form {
    FORM_PLAIN,
    FORM_SUM,
    FORM_DIRECTED, /* a magnitude and a direction */
    FORM_PAIR,     /* a part for charging, and one for discharging */
    FORM_PULSED,   /* a part that is pulsed for off, and one for on */
};

enum { MAX_READING_TOPICS = 256, MAX_READING_BYTES = 16 << 10 };

struct mqtt_point {
    const char *topic;  /* NULL for a point that is not on a topic */
    const char *field;  /* the path into a JSON payload; NULL if the payload is the value */
    bool accepts_words; /* "on", "off", "true" and "false" are values too. */
};

struct point {
    const char *name;       /* such as "storages.battery.soc" or "units.turbine.2.run" */
    int line;               /* in the site file */
    int device;             /* index into site.devices */
    enum protocol protocol; /* that of its device */
    enum point_role role;
    bool written;

    enum point_form form;
    int part_count;
    bool is_part; /* The controller leaves it alone, and uses its whole. */

    /* value = raw x 10^factor x scale + offset. If there are states, they alone give the value. */
    double scale;
    double offset;
    bool has_factor; /* The device states the factor. Otherwise it is 0. */
    const struct point_state *states;
    int state_count;

    /* What `scale` and `offset` were worked out from. */
    const char *unit;                /* as the site file states it, or NULL */
    const struct quantity *quantity; /* what the raw value measures; NULL if that is a state, or is not known */

    /* Of a reading. */
    bool has_range; /* A value outside `lowest` to `highest` is not plausible. */
    double lowest;
    double highest;
    int64_t frozen_after_ms; /* 0: it may stay the same for ever */
    bool counter;            /* It counts kWh, and the reading is its rate in kW. */
    bool watched_only;       /* It is published, and nothing is decided by it. */
    bool meters_flow;        /* It is one of a machine's flow meters, or a part of one. It is watched only. */
    bool shows_override;     /* It is 1 while somebody overrules the last written point before it, and else 0. */

    /* Of a written point. */
    double deadband;
    int64_t refresh_ms; /* how often an unchanged value is written again; 0: the default */
    int writes_per_day; /* the budget of a point that is kept in flash; 0: no limit */
    bool zero_is_safe;  /* Zero may be written in place of a value that the budget has no room for. */
    bool read_back;
    bool sent_on_change; /* It is an event, such as a start key, and is not refreshed. */
    int64_t pulse_ms;    /* Of a part: how soon it is written back to 0. 0: never. */

    struct modbus_point modbus;
    struct bacnet_point bacnet;
    struct mqtt_point mqtt;
};

/* The last good value of a point, and when it was read, on the plant clock. NAN: never read, or no value. */
struct reading {
    double value;
    int64_t at_ms;
};

/* Whether the point holds only 0 or 1, as a contact does. */
bool point_is_binary(const struct point *point);

/* The least and the greatest value that the point can hold, after scaling. */
void point_range(const struct point *point, double *lowest, double *highest);

/* From the number that a device holds to the point's value, and back. `multiplier` is 10 to the power of the
 * device's scale factor, or 1. The value is NAN if it is not finite, or if `states` does not list it. The number is
 * that of the nearest state if there are states, and is neither rounded nor limited. */
double point_decode(const struct point *point, double raw, double multiplier);
double point_encode(const struct point *point, double value, double multiplier);

/* Whether two devices are the same equipment. */
bool device_same_address(const struct device *a, const struct device *b);

/* Whether two points, each with its device, are the same place in the same equipment. */
bool point_same_address(const struct point *a, const struct device *a_device, const struct point *b,
                        const struct device *b_device);

/* Whether two devices share a connection: the same host and port, or the same serial line. */
bool device_same_endpoint(const struct device *a, const struct device *b);

/* Returned by value, so that a call can be a printf argument. */
struct address_text {
    char text[96];
};

/* "host:port", the path of the serial port, or "the broker". */
struct address_text device_address(const struct device *device);

#endif
