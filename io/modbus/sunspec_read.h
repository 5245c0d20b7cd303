/* Reads a discovered SunSpec device by meaning, from whichever of its models has the quantity. */
#ifndef RHEMS_IO_MODBUS_SUNSPEC_READ_H
#define RHEMS_IO_MODBUS_SUNSPEC_READ_H

#include "io/modbus/sunspec.h"

/* In W, Wh, A, V, Hz or percent, with the device's own sign. */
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

/* Each name has its unit, as in "rated_power_w". */
extern const char *const sunspec_quantity_names[SUNSPEC_QUANTITY_COUNT];

/* Reads from the first model that has a value for the quantity, in one request with its scale factor. The value is
 * NAN if no model has one. Returns ERROR_NOT_OFFERED if the device has no model for the quantity. */
int sunspec_read(const struct sunspec *sunspec, enum sunspec_quantity quantity, double *value);

/* Reads a point's value, in the site's units and signs. */
int sunspec_read_role(const struct sunspec *sunspec, enum point_role role, double *value);

enum sunspec_text { SUNSPEC_MANUFACTURER, SUNSPEC_MODEL_NAME, SUNSPEC_VERSION, SUNSPEC_SERIAL, SUNSPEC_TEXT_COUNT };
enum { SUNSPEC_TEXT_BYTES = 33 };

/* Anything but printable ASCII becomes a question mark. After an error the text is empty. */
int sunspec_read_text(const struct sunspec *sunspec, enum sunspec_text which, char text[SUNSPEC_TEXT_BYTES]);

#endif
