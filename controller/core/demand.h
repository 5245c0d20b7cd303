/* A carrier's demand: from the meter of its slack where it has one, and otherwise from its load meters. Private to
 * controller/core/. */
#ifndef RHEMS_CONTROLLER_CORE_DEMAND_H
#define RHEMS_CONTROLLER_CORE_DEMAND_H

#include "controller/assets/scan.h"

/* Sets the carrier's demands, and the power of a load without a meter. Returns the sum of the load meters, or NAN
 * if they do not cover every load. */
double demand_measure(struct state_estimate *estimate, int index, const struct scan *scan,
                      const struct carrier_sums *sums);

#endif
