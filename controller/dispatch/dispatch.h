/* One period's orders: which machines run, setpoints that balance the plant, and a pass through the guard. */
#ifndef RHEMS_CONTROLLER_DISPATCH_DISPATCH_H
#define RHEMS_CONTROLLER_DISPATCH_DISPATCH_H

#include "controller/dispatch/balance.h"

struct dispatcher {
    struct orders orders;
    struct balance_result balance;
    bool *winding_down;
    int short_periods[SITE_MAX_CARRIERS], surplus_periods[SITE_MAX_CARRIERS]; /* in a row */
    bool strained; /* the guide no longer fits what is measured: time for a new plan */
};

struct dispatcher dispatcher_create(struct arena *arena, const struct site *site);

/* Fills `orders`, and notes in the view the starts it has arranged and the machines it switched on its own. */
void dispatcher_step(struct dispatcher *dispatcher, struct view *view, const struct guide *guide);

#endif
