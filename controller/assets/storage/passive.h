/* A passive tank takes no setpoint. It takes up its carrier's imbalance, so it is steered through the machines. */
#ifndef RHEMS_CONTROLLER_ASSETS_STORAGE_PASSIVE_H
#define RHEMS_CONTROLLER_ASSETS_STORAGE_PASSIVE_H

#include "controller/assets/storage/storage.h"

/* Learns the most that the tank can give. A header that sags shows that the tank is at that limit. */
void passive_watch_saturation(struct state_estimate *estimate, int index, struct scan *scan);

/* The power that keeps its level inside its range, and leaves it room below `max_discharge_kw`. */
struct power_range passive_soft_range(const struct state_estimate *estimate, int index, double max_discharge_kw);

#endif
