/* A connection to a utility's network, such as the grid or a gas main. Import is positive. */
#ifndef RHEMS_CONTROLLER_ASSETS_NETWORK_NETWORK_H
#define RHEMS_CONTROLLER_ASSETS_NETWORK_NETWORK_H

#include "controller/assets/asset.h"
#include "controller/assets/network/billing.h"
#include "controller/assets/network/running_bill.h"

/* Finds a meter that stays the same while the carrier's other meters move. */
struct meter_stuck_detector {
    double value;       /* the reading that has not changed */
    double implied_kw;  /* what the other meters implied when it last changed */
    int64_t changed_ms; /* when the reading last changed */
    int64_t since_ms;   /* when it became suspect */
    bool suspect, frozen;
};

struct network_estimate {
    bool open;             /* its breaker is */
    double power_kw;       /* metered */
    double flow_kw;        /* metered, or else what the dispatcher expects */
    double counted_kw;     /* the flow that is billed for the time since the last period */
    bool flow_is_known;    /* `counted_kw` is more than a guess */
    int64_t closed_ms;     /* when its breaker last closed */
    double handed_back_kw; /* the highest import since then */

    double max_import_kw, max_export_kw; /* now, with the operators' caps */
    int64_t breach_ms;                   /* it rises during a breach, and falls otherwise */
    bool breach_alarmed;

    struct meter_stuck_detector detector;

    struct demand_register *charges; /* one for each of the network's */
    struct quota_use quotas[NETWORK_MAX_QUOTAS];
    struct running_bill bill;
};

extern const struct asset_estimator network_estimator;
extern const struct asset_dispatcher network_dispatcher;
extern const struct asset_reporter network_reporter;

/* The CO2 of what the network has supplied since the last period. */
double network_emissions_kg(const struct state_estimate *estimate, int index);

/* The bill of its present billing month so far. */
struct bill_amounts network_bill(const struct state_estimate *estimate, int index);

#endif
