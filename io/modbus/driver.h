/* The field driver for Modbus TCP, Modbus RTU and RTU over TCP. Points with a role are found through SunSpec. */
#ifndef RHEMS_IO_MODBUS_DRIVER_H
#define RHEMS_IO_MODBUS_DRIVER_H

#include "io/field/driver.h"

extern const struct driver modbus_driver;

#endif
