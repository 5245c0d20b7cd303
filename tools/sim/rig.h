/* A rig file joins a controller to a running simulator: it holds their shared clock and the simulator's ports.
 * On a rig, no address in the site file is ever contacted. */
#ifndef RHEMS_TOOLS_SIM_RIG_H
#define RHEMS_TOOLS_SIM_RIG_H

#include "common/clock.h"
#include "config/site.h"

/* For the controller: completes the site's wiring, points every device at the simulator on 127.0.0.1, and gives
 * the clock. It also lengthens control.period, and what depends on it, where a period would otherwise pass in
 * under RIG_SHORTEST_PERIOD_MS of real time. False, with an error, if the file is wrong or is for another site. */
bool rig_join(const char *path, struct site *site, struct plant_clock *clock, struct diagnostics *errors);

enum { RIG_SHORTEST_PERIOD_MS = 10 };

#endif
