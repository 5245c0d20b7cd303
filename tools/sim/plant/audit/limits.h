/* Audits the time spent past each limit, and needless shedding. No grace time applies. Private to
 * tools/sim/plant/. */
#ifndef RHEMS_TOOLS_SIM_PLANT_AUDIT_LIMITS_H
#define RHEMS_TOOLS_SIM_PLANT_AUDIT_LIMITS_H

#include "tools/sim/plant/state_private.h"

/* Call this for each new audit, the first included. */
void sim_limits_restart(struct plant *plant);

/* Call this after sim_rules_check_step(), which finds the networks that are past a limit. */
void sim_limits_record_step(struct plant *plant, int64_t step_ms);

#endif
