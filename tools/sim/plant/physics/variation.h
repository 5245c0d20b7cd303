/* What loads and renewables do between the rows of their series: fluctuation, motor starts and cloud. Private to
 * tools/sim/plant/. */
#ifndef RHEMS_TOOLS_SIM_PLANT_PHYSICS_VARIATION_H
#define RHEMS_TOOLS_SIM_PLANT_PHYSICS_VARIATION_H

#include "tools/sim/plant/state_private.h"

/* Sets each factor on a series for the present second. The inputs must be up to date. */
void sim_variation_update(struct plant *plant);

#endif
