/* The physics of a storage. Private to tools/sim/plant/.
 *
 * A storage follows its setpoint until it is physically empty or full. Keeping min_soc and max_soc is the
 * controller's job. Power is positive when it discharges. */
#ifndef RHEMS_TOOLS_SIM_PLANT_PHYSICS_STORAGE_H
#define RHEMS_TOOLS_SIM_PLANT_PHYSICS_STORAGE_H

#include "tools/sim/plant/state_private.h"

void sim_storage_init(struct plant *plant, int index);

/* When the storage will be empty or full; FOREVER_MS if that is an hour or more away. */
int64_t sim_storage_next_event_ms(const struct plant *plant, int index);

/* Sets the storage's power for a step of this length, and adds it to the carrier's balance. */
void sim_storage_add_flow(struct plant *plant, int index, int64_t step_ms);

/* For an island, whose grid the storages form: takes up as much of the carrier's shortfall as the storage can. */
void sim_storage_form_grid(struct plant *plant, int index, int64_t step_ms);

/* Moves the level to the end of the step. */
void sim_storage_integrate(struct plant *plant, int index, int64_t step_ms);

#endif
