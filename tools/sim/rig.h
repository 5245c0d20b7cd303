/* A rig file joins a controller to a running simulator: it holds their shared clock and the simulator's ports.
 * On a rig, no address in the site file is ever contacted. */
#ifndef RHEMS_TOOLS_SIM_RIG_H
#define RHEMS_TOOLS_SIM_RIG_H

#include "common/clock.h"
#include "config/site.h"

/* For the controller: completes the site's wiring, points every device at the simulator on 127.0.0.1, and gives
 * the clock. It also lengthens control.period, and what depends on it, where a period would otherwise pass in
 * under RIG_SHORTEST_PERIOD_MS of real time. False, with an error, if the file is wrong is for another site,
 * or its simulator has ended. */
bool rig_join(const char *path, struct site *site, struct plant_clock *clock, struct diagnostics *errors);

enum { RIG_SHORTEST_PERIOD_MS = 10, RIG_SHORTEST_STALE_MS = 100 };

/* The lengthening that rig_join() does. control.stale_after becomes at least RIG_SHORTEST_STALE_MS of real time, so
 * that a busy computer is not taken for a dead device. */
void rig_pace(struct site *site, double speed);

struct rig_file;

/* For the simulator: writes the file, whole or not at all, with the ports that the site's devices have now. NULL,
 * with an error, if it cannot, or if the path holds another kind of file or that of a running simulator. */
struct rig_file *rig_publish(const char *path, const struct site *site, const struct plant_clock *clock,
                             struct diagnostics *errors);

/* Removes the file. NULL is allowed. */
void rig_withdraw(struct rig_file *file);

#endif
