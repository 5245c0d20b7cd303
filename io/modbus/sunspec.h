/* SunSpec devices: finds their models, and reads and writes them by meaning. Calls block, and return 0 or an error
 * of connection.h's. */
#ifndef RHEMS_IO_MODBUS_SUNSPEC_H
#define RHEMS_IO_MODBUS_SUNSPEC_H

#include "io/modbus/connection.h"

enum { SUNSPEC_MAX_MODELS = 64 };

struct sunspec_model {
    int id, address, length; /* of its body, which follows the id and length */
};

/* Start as {.connection = ..., .device = ...}. */
struct sunspec {
    struct connection *connection;
    const struct device *device;
    int base, model_count; /* no models: not yet discovered */
    struct sunspec_model models[SUNSPEC_MAX_MODELS];
};

int sunspec_discover(struct sunspec *sunspec);

/* The first with an id in this range, or NULL. */
const struct sunspec_model *sunspec_model(const struct sunspec *sunspec, int first_id, int last_id);

/* In W, Wh, A, V, Hz, seconds or percent, with the device's own sign. */
enum sunspec_quantity {
    SUNSPEC_POWER,
    SUNSPEC_ENERGY,
    SUNSPEC_RATED_POWER,
    SUNSPEC_MAX_POWER,
    SUNSPEC_VOLTAGE,
    SUNSPEC_CURRENT,
    SUNSPEC_FREQUENCY,
    SUNSPEC_STATE,
    SUNSPEC_LIMIT,
    SUNSPEC_LIMIT_ENABLED,
    SUNSPEC_ENTER_SERVICE,
    SUNSPEC_METER_POWER,
    SUNSPEC_METER_IMPORTED,
    SUNSPEC_METER_EXPORTED,
    SUNSPEC_SOC,
    SUNSPEC_CAPACITY,
    SUNSPEC_BATTERY_POWER,
    SUNSPEC_MAX_CHARGE,
    SUNSPEC_QUANTITY_COUNT,
};

/* With its unit, as in "rated_power_w". */
extern const char *const sunspec_quantity_names[SUNSPEC_QUANTITY_COUNT];

/* From the first model that has a value for it, read in one request with its scale factor. The value is NAN if none
 * has. ERROR_NOT_OFFERED if the device has no such model. */
int sunspec_read(const struct sunspec *sunspec, enum sunspec_quantity quantity, double *value);

/* A point's value, in the site's units and signs. */
int sunspec_read_role(const struct sunspec *sunspec, enum point_role role, double *value);

enum sunspec_text { SUNSPEC_MANUFACTURER, SUNSPEC_MODEL_NAME, SUNSPEC_VERSION, SUNSPEC_SERIAL, SUNSPEC_TEXT_COUNT };
enum { SUNSPEC_TEXT_BYTES = 33 };

/* Anything but printable ASCII becomes a question mark. */
int sunspec_read_text(const struct sunspec *sunspec, enum sunspec_text which, char text[SUNSPEC_TEXT_BYTES]);

#endif
