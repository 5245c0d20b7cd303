/* Blackouts: when an island goes dark, and when it comes back. Private to tools/sim/plant/.
 *
 * On a carrier without `forms_grid`, any running machine or storage may form the grid. A blackout is counted there
 * too, but the flows go on, since the site file does not say what the island depends on. */
#ifndef RHEMS_TOOLS_SIM_PLANT_PHYSICS_ISLAND_H
#define RHEMS_TOOLS_SIM_PLANT_PHYSICS_ISLAND_H

#include "tools/sim/plant/state_private.h"

/* An island that has no forming source from the start is dark, and that is not counted as a blackout. */
void sim_island_init(struct plant *plant, int carrier);

/* Begins or ends a blackout, and reports it to the audit. The machines must be up to date. */
void sim_island_update(struct plant *plant, int carrier);

/* Times an overload or a blackout over a step whose flows have been solved. */
void sim_island_integrate(struct plant *plant, int carrier, int64_t step_ms);

#endif
