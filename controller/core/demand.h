/* Works out each carrier's demand from the feedback meter, the load meters and the supply header. Private to
 * controller/core/. */
#ifndef RHEMS_CONTROLLER_CORE_DEMAND_H
#define RHEMS_CONTROLLER_CORE_DEMAND_H

#include "controller/assets/scan.h"

/* Notes what the site file says about each carrier. */
void demand_init(struct state_estimate *estimate);

/* Finds which carriers are islands, once the breakers have been read. */
void demand_update_topology(struct state_estimate *estimate, struct scan *scan);

/* Once every asset has added its power to the scan. */
void demand_update(struct state_estimate *estimate, int index, const struct scan *scan,
                   const struct carrier_sums *sums);

void demand_shift_time(struct state_estimate *estimate, int64_t by_ms);

#endif
