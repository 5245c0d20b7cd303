#include "controller/persist/snapshot.h"

#include "controller/assets/report.h"
#include "controller/core/estimator.h"

json_t *snapshot_take(const struct state_estimate *estimate, const struct asset_list *assets,
                      const struct operator_state *operator_state)
{
    json_t *snapshot = json_object();

    json_object_set_new(snapshot, "time", json_time(estimate->now_ms));
    operator_save(operator_state, estimate->site, snapshot);
    json_object_set_new(snapshot, "co2", json_fields_write(quota_use_fields, &estimate->co2));

    FOR_EACH_ASSET (asset, assets)
        if (asset->reporter->save)
            asset->reporter->save(estimate, asset->index, snapshot);

    return snapshot;
}

void snapshot_restore(const json_t *snapshot, int64_t now_ms, struct state_estimate *estimate,
                      const struct asset_list *assets, struct operator_state *operator_state, struct alarms *alarms)
{
    const struct site *site = estimate->site;
    const struct zone *zone = site->calendar.zone;

    int64_t saved_ms = json_time_value(json_object_get(snapshot, "time"), -FOREVER_MS);
    bool has_time = saved_ms != -FOREVER_MS;
    bool downtime_known = has_time && saved_ms <= now_ms && !clock_is_unset(saved_ms);

    struct saved_state saved = {
        .snapshot = snapshot,
        .recent = saved_ms <= now_ms && now_ms - saved_ms <= site->control.stale_after_ms,
        .new_day = downtime_known && zone_day(zone, now_ms) != zone_day(zone, saved_ms),
    };

    operator_restore(operator_state, site, snapshot, alarms);
    json_fields_read(quota_use_fields, json_object_get(snapshot, "co2"), &estimate->co2);

    FOR_EACH_ASSET (asset, assets)
        if (asset->reporter->restore)
            asset->reporter->restore(estimate, asset->index, &saved);

    /* If the clock cannot say how long we were away, none of that time is counted. */
    if (has_time && !downtime_known) {
        operator_shift_time(operator_state, saved_ms, now_ms - saved_ms);
        estimator_shift_time(estimate, assets, now_ms - saved_ms);
    }
}

uint64_t snapshot_fingerprint(const struct state_estimate *estimate, const struct asset_list *assets,
                              const struct operator_state *operator_state, bool in_control)
{
    uint64_t hash = fingerprint_add(0, operator_state->mode);
    hash = fingerprint_add(hash, operator_state->accepted_count);
    hash = fingerprint_add(hash, operator_state->active.count);

    FOR_EACH_ASSET (asset, assets)
        if (asset->reporter->fingerprint)
            hash = fingerprint_add(hash, (int64_t)asset->reporter->fingerprint(estimate, asset->index, in_control));

    return hash;
}
