/* The physics of a machine: starts, stops, outages, ramps and curves. Private to tools/sim/plant/. */
#ifndef RHEMS_TOOLS_SIM_PLANT_PHYSICS_MACHINE_H
#define RHEMS_TOOLS_SIM_PLANT_PHYSICS_MACHINE_H

#include "tools/sim/plant/state_private.h"

/* Puts the machine in the site's initial state. The inputs must be set up first. */
void sim_machine_init(struct plant *plant, int index);

/* Acts on the run command, the outages and the curves as they are now, and reports any start or stop to the audit.
 * Returns the time of the machine's next event. */
int64_t sim_machine_update(struct plant *plant, int index);

/* Moves the output towards its target, as far as the ramp limits allow between the two times. */
void sim_machine_ramp(struct plant *plant, int index, int64_t from_ms, int64_t to_ms);

/* Adds what the machine produces and consumes to the carriers' balances. */
void sim_machine_add_flows(struct plant *plant, int index);

#endif
