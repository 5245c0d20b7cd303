/* Audits hunting: a setpoint that keeps swinging up and down by more than the true demand explains. Private to
 * tools/sim/plant/. */
#ifndef RHEMS_TOOLS_SIM_PLANT_AUDIT_HUNTING_H
#define RHEMS_TOOLS_SIM_PLANT_AUDIT_HUNTING_H

#include "tools/sim/plant/state_private.h"

/* Call this for each new audit, the first included. */
void sim_hunting_restart(struct plant *plant);

/* Call this for each step, after its flows have been solved. */
void sim_hunting_record_step(struct plant *plant);

#endif
