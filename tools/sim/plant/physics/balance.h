/* The energy balance of each carrier. Private to tools/sim/plant/.
 *
 * The networks take up the difference between demand and supply. In an island the storages do. What is left goes
 * into the carrier's backlog, which represents inertia such as the water in a heating loop. What the backlog cannot
 * hold is lost: a shortage is unserved, and a surplus is dumped or spilled. */
#ifndef RHEMS_TOOLS_SIM_PLANT_PHYSICS_BALANCE_H
#define RHEMS_TOOLS_SIM_PLANT_PHYSICS_BALANCE_H

#include "tools/sim/plant/state_private.h"

/* Every network begins connected. */
void sim_balance_init(struct plant *plant);

/* Closes or opens a network's connection. This clears its carrier's backlog. */
void sim_balance_connect(struct plant *plant, int network, bool connected);

/* Computes every flow, for a step of this length from the present time. */
void sim_balance_solve(struct plant *plant, int64_t step_ms);

/* Moves each backlog to the end of the step, and sets what was lost. */
void sim_balance_integrate(struct plant *plant, int64_t step_ms);

#endif
