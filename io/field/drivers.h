/* The table of field drivers. driver.h says how to add one. */
#ifndef RHEMS_IO_FIELD_DRIVERS_H
#define RHEMS_IO_FIELD_DRIVERS_H

#include "io/field/driver.h"

extern const struct driver *const field_drivers[PROTOCOL_COUNT];

#endif
