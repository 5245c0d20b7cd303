/* Finds a storage's readings that have frozen. Private to controller/assets/storage/. */
#ifndef RHEMS_CONTROLLER_ASSETS_STORAGE_FROZEN_H
#define RHEMS_CONTROLLER_ASSETS_STORAGE_FROZEN_H

#include "controller/assets/storage/storage.h"

/* True while the state of charge stays the same, though much energy has gone in or out. */
bool storage_check_frozen_soc(struct state_estimate *estimate, int index, struct alarms *alarms);

/* If a frozen power reading were believed, a sound storage would be taken for a weak one. Returns the reading, or
 * NAN while the networks' meters show that it is wrong. */
double storage_check_frozen_power(struct state_estimate *estimate, int index, double power_kw,
                                  const struct scan *scan);

#endif
