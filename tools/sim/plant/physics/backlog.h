/* The inertia of a carrier, such as the water in a heating loop. Private to tools/sim/plant/.
 *
 * What supply leaves uncovered goes into the carrier's backlog. With a supply header, the backlog shows as the
 * header's temperature or pressure. Without one, it shows on the load meters. What the backlog cannot hold is lost:
 * a shortage is unserved, and a surplus is dumped or spilled. */
#ifndef RHEMS_TOOLS_SIM_PLANT_PHYSICS_BACKLOG_H
#define RHEMS_TOOLS_SIM_PLANT_PHYSICS_BACKLOG_H

#include "tools/sim/plant/state_private.h"

/* The machines must be set up first. */
void sim_backlog_init(struct plant *plant, int carrier);

/* Sets the backlog, and with it the header's value and the share of the loads that is served. */
void sim_backlog_set(struct plant *plant, int carrier, double backlog_kwh);

/* What a load's meter shows: its own power, and its share of making up the backlog. */
double sim_backlog_metered_load_kw(const struct plant *plant, int load);

/* Moves the backlog to the end of the step, and sets what was lost. */
void sim_backlog_integrate(struct plant *plant, int carrier, int64_t step_ms);

#endif
