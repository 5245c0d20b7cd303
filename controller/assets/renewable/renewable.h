/* A renewable source, such as PV or wind. The controller can only limit it. */
#ifndef RHEMS_CONTROLLER_ASSETS_RENEWABLE_RENEWABLE_H
#define RHEMS_CONTROLLER_ASSETS_RENEWABLE_RENEWABLE_H

#include "controller/assets/asset.h"
#include "controller/feedback/envelope.h"
#include "controller/feedback/smoother.h"

struct renewable_estimate {
    double power_kw;
    double available_kw;   /* what it would give with no limit; only an estimate while it is curtailed */
    double recent_peak_kw; /* what it could give again if a cloud passed */
    double counted_kw;     /* what the loop counts as its supply in this period */
    double limit_kw;       /* in force; INFINITY if it is released */
    bool curtailed;        /* the limit is what holds its power down */
    bool taken_over;       /* the limit has been matched to the power that was found */

    struct envelope limits;
    struct smoother smoothed; /* its power, for the planner */
};

extern const struct asset_estimator renewable_estimator;
extern const struct asset_dispatcher renewable_dispatcher;
extern const struct asset_reporter renewable_reporter;

static inline bool renewable_can_be_limited(const struct renewable *renewable)
{
    return renewable->curtailable && renewable->io.limit != NO_POINT;
}

/* The power that can be counted on: none while the reading is missing or negative. */
static inline double renewable_usable_kw(const struct renewable_estimate *renewable)
{
    return fmax(0, renewable->available_kw);
}

/* What it costs to curtail it by one kWh. */
double renewable_curtailment_price(const struct state_estimate *estimate, int index);

/* Turns the power that the balance has settled on into a limit. `spare_kw` is how much more its carrier could take.
 */
void renewable_settle_limit(struct balance *balance, int index, double spare_kw);

/* Lowers the limits on a carrier by a total of `surplus_kw`, starting from the measured powers. */
void renewables_curtail(struct balance *balance, int carrier, double surplus_kw);

#endif
