/* The guard has the last word on every order, whoever made it. Each kind of asset supplies its own limits. */
#ifndef RHEMS_CONTROLLER_DISPATCH_GUARD_H
#define RHEMS_CONTROLLER_DISPATCH_GUARD_H

#include "controller/assets/asset.h"

/* Moves each order to the nearest that the equipment allows now. */
void guard_orders(const struct state_estimate *estimate, const struct asset_list *assets, struct orders *orders);

#endif
