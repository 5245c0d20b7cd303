/* What the controller knows about the plant in this period. A missing value is NAN.
 *
 * Anyone may read it. Each kind of asset writes only its own array, and tells its carriers of its moves through
 * carrier.h. The estimator writes the rest. */
#ifndef RHEMS_CONTROLLER_ASSETS_STATE_ESTIMATE_H
#define RHEMS_CONTROLLER_ASSETS_STATE_ESTIMATE_H

#include "controller/assets/active_commands.h"
#include "controller/assets/carrier.h"
#include "controller/core/tuning.h"

/* How much of a quota has been used in its present period. */
struct quota_use {
    struct span period;
    double used;
};

struct state_estimate {
    const struct site *site;
    int64_t now_ms;         /* -FOREVER_MS before the first period */
    int64_t elapsed_ms;     /* since the period before, but at most control.stale_after */
    int64_t supply_lost_ms; /* when a breaker last opened, or a source last failed */

    /* Each array is in the order of the site's list. */
    struct machine_estimate *machines;
    struct storage_estimate *storages;
    struct renewable_estimate *renewables;
    struct load_estimate *loads;
    struct network_estimate *networks;

    struct carrier_estimate carriers[SITE_MAX_CARRIERS];
    struct quota_use co2;
    const struct active_commands *commands;
};

/* The newest command of this kind that is in force on the asset now, or NULL. */
static inline const struct active_command *command_in_force(const struct state_estimate *estimate,
                                                            enum restriction_kind kind, int asset)
{
    return active_commands_find(estimate->commands, kind, asset, estimate->now_ms);
}

/* Whether nothing is left to measure the carrier's demand with. */
static inline bool carrier_is_unobservable(const struct state_estimate *estimate, int carrier)
{
    return estimate->carriers[carrier].meter_stale && isnan(estimate->carriers[carrier].demand_kw);
}

/* Whether an imbalance now is the result of a source that has just been lost, and so cannot be a spike. */
static inline bool supply_was_just_lost(const struct state_estimate *estimate)
{
    return estimate->now_ms - estimate->supply_lost_ms <= estimate->site->control.loop_delay_ms;
}

/* No controller was switched on before 2010, so a clock that shows an earlier time has not been set. */
static inline bool clock_is_unset(int64_t time_ms)
{
    return time_ms < timestamp_of_date(2010, 1, 1);
}

/* Moves a timestamp with a step of the clock. "Never" and "for ever" stay as they are. */
static inline void timer_shift(int64_t *time_ms, int64_t by_ms)
{
    if (*time_ms > -FOREVER_MS && *time_ms < FOREVER_MS)
        *time_ms += by_ms;
}

/* Whether readings that were last fresh at this time have been missing for a short while only. */
static inline bool gap_is_short(const struct state_estimate *estimate, int64_t heard_ms)
{
    return estimate->now_ms - heard_ms < tuning_ms(TUNE_RIDE_THROUGH);
}

#endif
