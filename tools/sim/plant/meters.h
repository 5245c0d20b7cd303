/* The simulated plant's meters: what a point shows of the true state. Private to tools/sim/plant/. */
#ifndef RHEMS_TOOLS_SIM_PLANT_METERS_H
#define RHEMS_TOOLS_SIM_PLANT_METERS_H

#include "tools/sim/plant/state_private.h"

/* Call this after an asset's imperfections have changed, with the errors of one of its kinds of meter. */
void sim_meters_configure(struct plant *plant, const struct meter_imperfections *errors);

/* Lets the meters that are late remember the true values of a step. */
void sim_meters_record_step(struct plant *plant, int64_t step_ms);

/* What the point shows, without and with its meter's errors. The view must be up to date. */
double sim_meter_true_value(const struct plant *plant, int point);
double sim_meter_reading(const struct plant *plant, int point);

#endif
