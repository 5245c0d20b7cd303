/* What each asset is told to do in one period. */
#ifndef RHEMS_CONTROLLER_ASSETS_ORDERS_H
#define RHEMS_CONTROLLER_ASSETS_ORDERS_H

#include <math.h>

#include "common/number.h"
#include "config/site.h"

struct power_range {
    double min_kw, max_kw;
};

/* The nearest power in the range. NAN counts as zero. */
static inline double power_range_clamp(struct power_range range, double power_kw)
{
    if (isnan(power_kw))
        power_kw = 0;

    return clamp(power_kw, range.min_kw, range.max_kw);
}

/* Where one part of a machine runs on its curve. */
struct operating_point {
    int mode;
    double output_kw, second_kw;
};

struct machine_order {
    bool run;
    struct operating_point parts[UNIT_MAX_PARTS];

    /* Decided by the dispatcher's commitment step. */
    int64_t ready_ms;     /* when a scheduled or ordered start will deliver; FOREVER_MS if there is none */
    bool winding_down;    /* it goes to its minimum load, so that it may stop */
    bool awaiting_relief; /* it should stop, but its load cannot be taken over yet */
    bool anticipated;     /* the fast assets count on its move as if it were prompt */
    bool off_plan;        /* it is switched against the reference, to correct an imbalance */

    /* The machine was moved for a carrier that is not its own. No other carrier may then move it back. */
    struct {
        int carrier;
        int direction; /* in which its output moved; 0 if it did not */
    } borrowed;
};

/* Each array is in the order of the site's list. */
struct orders {
    struct machine_order *machines;
    double *storage_kw; /* discharge is positive */
    double *limit_kw;   /* by renewable; INFINITY releases it */
    bool *shed;         /* by load */
    double *network_kw; /* the flow that is expected to result; import is positive */

    bool shadow; /* they will not reach the plant */
};

struct orders orders_create(struct arena *arena, const struct site *site);
void orders_copy(const struct site *site, const struct orders *from, struct orders *to);

/* Sets the value to write to a point, if the site has that point. `setpoints` is by point. */
static inline void setpoint_put(double *setpoints, int point, double value)
{
    if (point != NO_POINT)
        setpoints[point] = value;
}

#endif
