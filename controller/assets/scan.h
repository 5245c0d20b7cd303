/* One scan of the inputs: the period's readings, and what the assets report back while they take them in. */
#ifndef RHEMS_CONTROLLER_ASSETS_SCAN_H
#define RHEMS_CONTROLLER_ASSETS_SCAN_H

#include "controller/assets/state_estimate.h"
#include "controller/core/alarms.h"

struct scan {
    const struct reading *readings; /* by point */
    const double *forecast_kw;      /* for this moment, by forecast quantity; NULL without a plan */
    bool in_control;                /* false in shadow mode, where the plant does not follow our orders */
    bool starting_up;               /* a point that has not been read yet is no cause for an alarm */
    struct alarms *alarms;

    /* Filled during the scan. */
    bool new_day;                        /* the site's calendar day has changed since the last period */
    double supply_kw[SITE_MAX_CARRIERS]; /* net, from every asset but loads and networks */
    bool any_stale;
    bool plant_changed; /* an asset came, went or switched by itself, so the plan no longer fits */
};

/* The value of a point. It is NAN for NO_POINT, and once the reading is older than control.stale_after. */
double fresh_value(const struct state_estimate *estimate, const struct reading *readings, int point);

/* The value of a flag. While the point has no fresh value, the flag keeps the value that it had before. */
bool fresh_flag(const struct state_estimate *estimate, const struct reading *readings, int point, bool before);

/* Whether a fresh reading was taken before the last orders were sent, so that it cannot show their effect. */
bool reading_predates_orders(const struct state_estimate *estimate, const struct reading *readings, int point);

#endif
