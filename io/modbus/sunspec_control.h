/* Power limits and storage setpoints on SunSpec devices. Each sets the device's revert timer, and is read back. */
#ifndef RHEMS_IO_MODBUS_SUNSPEC_CONTROL_H
#define RHEMS_IO_MODBUS_SUNSPEC_CONTROL_H

#include "io/modbus/sunspec.h"

/* In kW, and for a store positive to discharge. A limit at or above the inverter's maximum is released. */
int sunspec_write_role(const struct sunspec *sunspec, const struct point *point, double power_kw);

/* Hands the device back to its own control. */
int sunspec_release_role(const struct sunspec *sunspec, const struct point *point);

#endif
