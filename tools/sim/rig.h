/* A rig file joins a controller to a running simulator. It holds their shared clock and the simulator's ports. On a
 * rig, no address in the site file is ever contacted.
 *
 * The simulator holds a lock on the file for as long as it lives. Without that, a file left by a killed simulator
 * would send the controller's setpoints to whatever has those ports now. */
#ifndef RHEMS_TOOLS_SIM_RIG_H
#define RHEMS_TOOLS_SIM_RIG_H

#include "common/clock.h"
#include "config/site.h"

/* In real time. The second keeps a busy computer from being taken for a dead device. */
enum { RIG_MIN_PERIOD_MS = 10, RIG_MIN_STALE_AFTER_MS = 100 };

/* Lengthens control.period, control.stale_after and control.start_timeout where they would be too short in real
 * time at this speed. Both ends of a rig must do this. */
void rig_pace(struct site *site, double speed);

/* For the controller: completes the site's wiring, points every device at the simulator, calls rig_pace(), and
 * gives the clock. Returns false, with an error, if the file is wrong, is for another site, or its simulator has
 * ended. */
bool rig_join(const char *path, struct site *site, struct plant_clock *clock, struct diagnostics *errors);

struct rig_file;

/* For the simulator: writes the file atomically, with the ports that the site's devices have now. Returns NULL,
 * with an error, if that fails, or if the path holds another kind of file or that of a running simulator. */
struct rig_file *rig_publish(const char *path, const struct site *site, const struct plant_clock *clock,
                             struct diagnostics *errors);

/* Removes the file. NULL is allowed. */
void rig_withdraw(struct rig_file *file);

#endif
