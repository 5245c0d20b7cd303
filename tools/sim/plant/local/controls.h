/* The plant's own controls: what an ordinary building management system does. Private to tools/sim/plant/.
 *
 * They share no code with the controller's rules, and know no price or forecast. They see true values, and act on
 * the equipment directly, so they need no points. docs/simulator.md describes the sequence of operation. */
#ifndef RHEMS_TOOLS_SIM_PLANT_LOCAL_CONTROLS_H
#define RHEMS_TOOLS_SIM_PLANT_LOCAL_CONTROLS_H

#include "tools/sim/plant/state_private.h"

/* Makes a scan if one is due, and returns the time of the next. The inputs must be up to date. */
int64_t local_controls_update(struct plant *plant);

#endif
