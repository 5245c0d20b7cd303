/* Why each setpoint is what it is, in a few words for an operator. */
#ifndef RHEMS_CONTROLLER_TELEMETRY_REASONS_H
#define RHEMS_CONTROLLER_TELEMETRY_REASONS_H

#include <jansson.h>

#include "controller/core/core.h"

json_t *machine_reason(const struct core *core, int machine);
json_t *storage_reason(const struct core *core, int storage);
json_t *renewable_reason(const struct core *core, int renewable);

#endif
