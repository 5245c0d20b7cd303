/* Writes what is needed to understand one run:
 *
 *     plant.txt    the load steps, clouds, gaps and imperfections that the site file does not show
 *     events.txt   the core's events
 *     trace.csv    for each second: the readings at its start, the setpoints, and the truth at its end */
#ifndef RHEMS_TOOLS_DEV_SWEEP_TRACE_H
#define RHEMS_TOOLS_DEV_SWEEP_TRACE_H

#include "controller/core/alarms.h"
#include "tools/dev/sweep/case.h"
#include "tools/sim/plant.h"

struct trace;

/* Returns NULL, having said why on standard error, if a file cannot be created. */
struct trace *trace_open(const char *folder, const struct sweep_case *drawn, const struct site *site);

/* It accepts NULL. */
void trace_close(struct trace *trace);

void trace_imperfections(struct trace *trace, const char *asset, const struct imperfections *flaws);
void trace_second(struct trace *trace, int time_s, struct plant *plant, const struct reading *readings,
                  const struct alarms *alarms);

#endif
