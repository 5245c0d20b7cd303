/* Mirrors real equipment into the simulated plant, so that the simulated meters include what that equipment does.
 * Private to tools/hil/. */
#ifndef RHEMS_TOOLS_HIL_REAL_EQUIPMENT_H
#define RHEMS_TOOLS_HIL_REAL_EQUIPMENT_H

#include "controller/core/core.h"
#include "tools/hil/scenario.h"
#include "tools/sim/plant.h"

/* Call this after each control period, with that period's readings. */
void real_equipment_mirror(const struct scenario *scenario, const struct core *core, const struct reading *readings,
                           struct plant *plant);

#endif
