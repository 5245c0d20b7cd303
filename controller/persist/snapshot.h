/* What the controller must not forget over a restart, as JSON. Each kind of asset saves its own part. */
#ifndef RHEMS_CONTROLLER_PERSIST_SNAPSHOT_H
#define RHEMS_CONTROLLER_PERSIST_SNAPSHOT_H

#include "controller/assets/asset.h"
#include "controller/operator/operator_state.h"

json_t *snapshot_take(const struct state_estimate *estimate, const struct asset_list *assets,
                      const struct operator_state *operator_state);

/* Takes a snapshot into a new controller, which starts at `now_ms`. What the snapshot lacks stays as it is. */
void snapshot_restore(const json_t *snapshot, int64_t now_ms, struct state_estimate *estimate,
                      const struct asset_list *assets, struct operator_state *operator_state,
                      struct alarms *alarms);

/* A number that changes when something happens that must be saved at once. */
uint64_t snapshot_fingerprint(const struct state_estimate *estimate, const struct asset_list *assets,
                              const struct operator_state *operator_state, bool in_control);

#endif
