/* `rhems probe URL`: asks one SunSpec device what it is and what it measures. It never writes. */
#ifndef RHEMS_TOOLS_PROBE_DEVICE_H
#define RHEMS_TOOLS_PROBE_DEVICE_H

#include <jansson.h>

#include "config/point.h"

/* The report has "error" if the device is silent or speaks no SunSpec. docs/commissioning.md lists the fields. */
json_t *probe_device(const struct device *device);

/* Prints a report that has no "error" as text. */
void probe_device_print(json_t *report, FILE *out);

#endif
