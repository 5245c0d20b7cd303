/* The equipment that balances a carrier by itself. Private to tools/sim/plant/.
 *
 * In order: self-regulating machines, passive storages, passive converters, and in an island the forming sources.
 */
#ifndef RHEMS_TOOLS_SIM_PLANT_PHYSICS_REGULATION_H
#define RHEMS_TOOLS_SIM_PLANT_PHYSICS_REGULATION_H

#include "tools/sim/plant/state_private.h"

/* The machines must be set up first. */
void sim_regulation_init(struct plant *plant);

/* Sets every asset's `balancing_kw` to zero. */
void sim_regulation_reset(struct plant *plant);

/* Shares the carrier's imbalance anew, by the flows as they were last summed. Returns whether any asset's
 * `balancing_kw` has changed, so that the flows must be summed again. */
bool sim_regulation_balance(struct plant *plant, int carrier, int64_t step_ms);

#endif
