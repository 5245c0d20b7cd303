/* The fast half of the controller: from the guide's setpoints to ones that balance every carrier as it is now,
 * moving the cheapest thing first. It starts and stops nothing. */
#ifndef RHEMS_CONTROLLER_DISPATCH_BALANCE_H
#define RHEMS_CONTROLLER_DISPATCH_BALANCE_H

#include "controller/dispatch/guide.h"

struct balance_result {
    double *flow_kw;                     /* by network; the caller provides the array */
    double excess_kw[SITE_MAX_CARRIERS]; /* what could not be balanced; negative is a shortage */
    bool over_peak[SITE_MAX_CARRIERS];   /* it took import above the peak to be held */
};

/* `orders` comes with the run orders settled and the guide's setpoints. A machine that is `winding_down` is
 * brought to its least load and left there. */
void balance_carriers(const struct view *view, const struct guide *guide, const bool *winding_down,
                      struct orders *orders, struct balance_result *result);

#endif
