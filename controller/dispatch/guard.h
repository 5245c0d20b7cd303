/* The last word on every order, whoever made it: what the equipment allows now. */
#ifndef RHEMS_CONTROLLER_DISPATCH_GUARD_H
#define RHEMS_CONTROLLER_DISPATCH_GUARD_H

#include "controller/view.h"

struct range_kw {
    double low, high;
};

/* How long a start ordered now would take. */
int64_t guard_lead_ms(const struct view *view, int machine);

/* Whether a stopped machine may be ordered to run now. */
bool guard_may_start(const struct view *view, int machine);

/* Whether its minimum time has passed; it may still have to come down before it stops. */
bool guard_may_wind_down(const struct view *view, int machine);

/* The run order nearest to the wish. */
bool guard_run(const struct view *view, int machine, bool wish);

/* The main output's range for this period: the curve's, within the ramps from the last order. */
struct range_kw guard_output_range(const struct view *view, int machine, int part, int mode);

/* Zero only, if the state of charge is unknown. Out of its range, a store may only move back. */
struct range_kw guard_storage_range(const struct view *view, int storage);

/* Moves each order to the nearest that is allowed. NAN counts as the least. */
struct part_order guard_part(const struct view *view, int machine, int part, struct part_order order);
void guard_orders(const struct view *view, struct orders *orders);

#endif
