/* A load. The controller can only shed it, and only if it has a point for that. Consumption is positive. */
#ifndef RHEMS_CONTROLLER_ASSETS_LOAD_LOAD_H
#define RHEMS_CONTROLLER_ASSETS_LOAD_LOAD_H

#include "controller/assets/asset.h"

struct load_estimate {
    double power_kw;
    struct smoother smoothed; /* its power, for the planner */
    bool shed;
    double shed_kw;      /* what it took before it was shed */
    int64_t switched_ms; /* when it was last shed or restored */
};

extern const struct asset_estimator load_estimator;
extern const struct asset_dispatcher load_dispatcher;
extern const struct asset_reporter load_reporter;

/* Once a period: the reading or, for a load that has no meter, what its carrier's balance leaves for it. */
void load_set_power(struct state_estimate *estimate, int index, double power_kw);

/* By how much demand falls if the load is switched the other way. It is negative for one that is shed now. */
static inline double load_relief_kw(const struct load_estimate *load)
{
    return load->shed ? -load->shed_kw : fmax(0, load->power_kw);
}

#endif
