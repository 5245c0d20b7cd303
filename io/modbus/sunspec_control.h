/* Writes power limits and storage setpoints to a discovered SunSpec device. Each write also sets the device's
 * revert timer, and is read back. */
#ifndef RHEMS_IO_MODBUS_SUNSPEC_CONTROL_H
#define RHEMS_IO_MODBUS_SUNSPEC_CONTROL_H

#include "io/modbus/sunspec.h"

/* The model that controls a written role: 704, or else the older 123 or 124. NULL if there is none. */
const struct sunspec_model *sunspec_control_model(const struct sunspec *sunspec, enum point_role role);

/* For storage, positive is discharge. A limit at or above the inverter's maximum power is released. */
int sunspec_write_role(const struct sunspec *sunspec, const struct point *point, double power_kw);

/* Hands the device back to its own control. */
int sunspec_release_role(const struct sunspec *sunspec, const struct point *point);

#endif
