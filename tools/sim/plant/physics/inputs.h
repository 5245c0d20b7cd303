/* The plant's inputs from outside: loads, weather, prices and limits. Each follows a series of the site, and is
 * looked up only when it may have changed. Private to tools/sim/plant/. */
#ifndef RHEMS_TOOLS_SIM_PLANT_PHYSICS_INPUTS_H
#define RHEMS_TOOLS_SIM_PLANT_PHYSICS_INPUTS_H

#include "tools/sim/plant/state_private.h"

void sim_inputs_init(struct plant *plant);

/* Brings every input up to the plant's present time. */
void sim_inputs_refresh(struct plant *plant);

/* From the next refresh on, the input is its series x `scale` + `offset`. */
void sim_input_adjust(struct plant *plant, struct sim_input *input, double scale, double offset);

#endif
