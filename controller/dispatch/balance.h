/* The real-time balance. It moves the orders from the reference until supply meets demand on every carrier, taking
 * the cheapest means first. It starts and stops nothing.
 *
 * `balance` comes with its estimate, its reference, and orders whose starts and stops are settled. `demand_kw` is
 * by carrier. */
#ifndef RHEMS_CONTROLLER_DISPATCH_BALANCE_H
#define RHEMS_CONTROLLER_DISPATCH_BALANCE_H

#include "controller/assets/asset.h"

/* By carrier. A negative excess is a shortage. */
struct balance_result {
    double excess_kw[SITE_MAX_CARRIERS];      /* what could not be balanced at all */
    double soft_excess_kw[SITE_MAX_CARRIERS]; /* what could not be balanced within the soft limits */
};

/* With every asset, as it will be once the machines have settled. This shows what the running plant can do. */
struct balance_result balance_all_assets(struct balance *balance, const struct asset_list *assets,
                                         const double *demand_kw);

/* With the fast assets only, around machines whose orders are settled. This holds the limits in the coming period.
 */
struct balance_result balance_fast_assets(struct balance *balance, const struct asset_list *assets,
                                          const double *demand_kw, enum machine_outlook outlook);

/* How much more the carrier could supply after a balance, if its storages must keep that up for `duration_ms`. */
double balance_headroom_kw(const struct balance *balance, const struct asset_list *assets, int carrier,
                           int64_t duration_ms);

#endif
