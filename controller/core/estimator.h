/* The state estimator: it has every asset take in its readings, and then works out each carrier's demand. */
#ifndef RHEMS_CONTROLLER_CORE_ESTIMATOR_H
#define RHEMS_CONTROLLER_CORE_ESTIMATOR_H

#include "controller/assets/asset.h"

/* The commands must outlive the estimate. assets_create() then adds each kind's part. */
void estimator_init(struct state_estimate *estimate, const struct site *site,
                    const struct active_commands *commands);

/* Advances the estimate to `now_ms`. The caller fills the scan's inputs, and reads its results afterwards. */
void estimator_update(struct state_estimate *estimate, const struct asset_list *assets, int64_t now_ms,
                      struct scan *scan);

/* The clock has stepped. Timers keep the time that they have run, and billing periods stay on the calendar. */
void estimator_shift_time(struct state_estimate *estimate, const struct asset_list *assets, int64_t by_ms);

#endif
