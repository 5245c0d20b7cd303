/* Finds a network meter that has frozen. If it were believed, the storages would answer its error again and again,
 * up to their limit. Private to controller/assets/network/. */
#ifndef RHEMS_CONTROLLER_ASSETS_NETWORK_FROZEN_METER_H
#define RHEMS_CONTROLLER_ASSETS_NETWORK_FROZEN_METER_H

#include "controller/assets/network/network.h"

/* `sums` holds every asset but the networks that come after this one. While the meter is suspect, the change that
 * the other meters show is added to its reading. Once it counts as frozen, its reading is missing. */
void network_check_frozen_meter(struct state_estimate *estimate, int index, const struct carrier_sums *sums,
                                struct alarms *alarms);

#endif
