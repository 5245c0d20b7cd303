/* The dispatcher makes one period's orders: commitment, balance, load shedding, and then the guard. */
#ifndef RHEMS_CONTROLLER_DISPATCH_DISPATCH_H
#define RHEMS_CONTROLLER_DISPATCH_DISPATCH_H

#include "controller/dispatch/balance.h"

struct dispatcher {
    struct orders orders;
    struct balance_result result;
    bool saturated; /* the reference no longer fits what is measured, so a new plan is needed */

    /* By carrier. */
    double demand_kw[SITE_MAX_CARRIERS]; /* as it will be once the orders have switched the loads */
    int short_periods[SITE_MAX_CARRIERS], surplus_periods[SITE_MAX_CARRIERS]; /* in a row */
};

struct dispatcher dispatcher_create(struct arena *arena, const struct site *site);

/* In shadow mode the orders are made as usual, but they will not reach the plant. */
void dispatcher_step(struct dispatcher *dispatcher, const struct state_estimate *estimate,
                     const struct reference *reference, const struct asset_list *assets, bool shadow);

/* Raises and clears the alarms for shed loads and for imbalances, once the orders have been sent. */
void dispatcher_update_alarms(const struct dispatcher *dispatcher, const struct state_estimate *estimate,
                              struct alarms *alarms);

#endif
