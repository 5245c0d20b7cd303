/* The CSV trace of a run. Each period has a row with the controller's mode and alarms, and the true value of every
 * point. Private to tools/hil/. */
#ifndef RHEMS_TOOLS_HIL_TRACE_H
#define RHEMS_TOOLS_HIL_TRACE_H

#include "controller/core/core.h"
#include "tools/hil/scenario.h"
#include "tools/sim/plant.h"

void trace_write_heading(FILE *out, const struct site *site);

/* `core` is NULL while the controller is down. */
void trace_write_row(FILE *out, const struct scenario *scenario, struct plant *plant, const struct core *core,
                     int64_t elapsed_ms);

#endif
