/* The energy balance of each carrier. Private to tools/sim/plant/.
 *
 * Equipment that regulates itself acts first. The networks take up what difference between demand and supply
 * remains. In an island without `forms_grid`, the storages do. What is left then is the carrier's shortfall. */
#ifndef RHEMS_TOOLS_SIM_PLANT_PHYSICS_BALANCE_H
#define RHEMS_TOOLS_SIM_PLANT_PHYSICS_BALANCE_H

#include "tools/sim/plant/state_private.h"

/* Every network begins connected. */
void sim_balance_init(struct plant *plant);

/* Closes or opens a network's connection. This clears its carrier's backlog. */
void sim_balance_connect(struct plant *plant, int network, bool connected);

/* Computes every flow, for a step of this length from the present time. */
void sim_balance_solve(struct plant *plant, int64_t step_ms);

#endif
