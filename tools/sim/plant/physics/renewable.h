/* The physics of a renewable. Private to tools/sim/plant/. */
#ifndef RHEMS_TOOLS_SIM_PLANT_PHYSICS_RENEWABLE_H
#define RHEMS_TOOLS_SIM_PLANT_PHYSICS_RENEWABLE_H

#include "tools/sim/plant/state_private.h"

void sim_renewable_init(struct plant *plant, int index);

/* The limit that its actuator is told to follow. It is finite. */
double sim_renewable_command_kw(const struct plant *plant, int index);

/* Sets its power, and adds that to the carrier's balance. */
void sim_renewable_add_flow(struct plant *plant, int index);

#endif
