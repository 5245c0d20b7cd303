/* The physics of a storage. Private to tools/sim/plant/.
 *
 * A storage follows its setpoint until it is physically empty or full. Keeping min_soc and max_soc is the
 * controller's job. Power is positive when it discharges. */
#ifndef RHEMS_TOOLS_SIM_PLANT_PHYSICS_STORAGE_H
#define RHEMS_TOOLS_SIM_PLANT_PHYSICS_STORAGE_H

#include "tools/sim/plant/state_private.h"

struct power_range {
    double min_kw, max_kw;
};

void sim_storage_init(struct plant *plant, int index);

/* Sets what the storage allows now. Call this when its level or its imperfections have changed. */
void sim_storage_update_limits(struct plant *plant, int index);

/* The power that its actuator is told to deliver. */
double sim_storage_command_kw(const struct plant *plant, int index);

/* The powers that it could hold for a time without becoming empty or full, or else without passing min_soc or
 * max_soc. The range includes zero, and ignores the power limits. */
struct power_range sim_storage_range_by_level(const struct plant *plant, int index, bool keep_soc_limits,
                                              int64_t duration_ms);

/* When the storage will be empty or full; FOREVER_MS if that is an hour or more away. */
int64_t sim_storage_next_event_ms(const struct plant *plant, int index);

/* Sets the storage's power for a step of this length, and adds it to the carrier's balance. */
void sim_storage_add_flow(struct plant *plant, int index, int64_t step_ms);

/* For an island without `forms_grid`: takes up as much of the carrier's shortfall as the storage can. */
void sim_storage_form_grid(struct plant *plant, int index, int64_t step_ms);

/* Moves the level to the end of the step. */
void sim_storage_integrate(struct plant *plant, int index, int64_t step_ms);

#endif
