/* Whether each carrier is connected or is an island, and what holds that island. Private to controller/core/. */
#ifndef RHEMS_CONTROLLER_CORE_TOPOLOGY_H
#define RHEMS_CONTROLLER_CORE_TOPOLOGY_H

#include "controller/assets/scan.h"

void topology_init(struct state_estimate *estimate);

/* Call it before the assets add their power, because their roles depend on it. */
void topology_update(struct state_estimate *estimate, struct scan *scan);

/* Finds how much room an island's formers have, and whether it is dark. */
void topology_watch_island(struct state_estimate *estimate, int index, const struct scan *scan,
                           const struct carrier_sums *sums);

#endif
