/* Reads the keys that only a Modbus device has. Private to config/site/field/. */
#ifndef RHEMS_CONFIG_SITE_FIELD_MODBUS_DEVICES_H
#define RHEMS_CONFIG_SITE_FIELD_MODBUS_DEVICES_H

#include "config/site/reader_private.h"

/* Reads `modbus` and `unit_id`. The device is the last one in the site so far. */
void read_modbus_endpoint(struct site_reader *reader, struct fields *fields, struct device *device);

/* Reads the limits of a request, and the SunSpec keys. */
void read_modbus_options(const struct source *source, struct fields *fields, struct device *device);

#endif
