/* The measuring half of a carrier's control loop: its demand, the trim of its header, and the watch for hunting.
 * Private to controller/core/. */
#ifndef RHEMS_CONTROLLER_CORE_CARRIER_LOOP_H
#define RHEMS_CONTROLLER_CORE_CARRIER_LOOP_H

#include "controller/assets/scan.h"

/* Once a period, after the assets have added their power to `sums`. */
void carrier_loop_update(struct state_estimate *estimate, int index, const struct scan *scan,
                         const struct carrier_sums *sums);

void carrier_loops_shift_time(struct state_estimate *estimate, int64_t by_ms);

#endif
