/* Audits where the energy went: what was served, unserved, dumped and stored. Private to tools/sim/plant/. */
#ifndef RHEMS_TOOLS_SIM_PLANT_AUDIT_ENERGY_H
#define RHEMS_TOOLS_SIM_PLANT_AUDIT_ENERGY_H

#include "tools/sim/plant/state_private.h"

/* Records the levels from which a new audit begins. */
void sim_energy_restart(struct plant *plant);

/* Adds a step to the audit, with the cost of any shortage. Call it after the step has been integrated. */
void sim_energy_record_step(struct plant *plant, int64_t step_ms);

#endif
