/* The real-time balance. It moves the orders from the reference until supply meets demand on every carrier, taking
 * the cheapest means first. It starts and stops nothing. */
#ifndef RHEMS_CONTROLLER_DISPATCH_BALANCE_H
#define RHEMS_CONTROLLER_DISPATCH_BALANCE_H

#include "controller/assets/asset.h"

/* By carrier. */
struct balance_result {
    double excess_kw[SITE_MAX_CARRIERS];   /* what could not be balanced; negative is a shortage */
    bool peak_exceeded[SITE_MAX_CARRIERS]; /* import had to go above the peak that was to be held */
};

/* `balance` comes with its estimate, its reference, and orders whose starts and stops are settled. `demand_kw` is
 * by carrier, and NAN where demand is not measured. */
struct balance_result balance_carriers(struct balance *balance, const struct asset_list *assets,
                                       const double *demand_kw);

#endif
