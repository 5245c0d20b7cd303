/* The last means against a shortage: switching off the loads that can be, the cheapest to lose first. Private to
 * controller/dispatch/. */
#ifndef RHEMS_CONTROLLER_DISPATCH_SHEDDING_H
#define RHEMS_CONTROLLER_DISPATCH_SHEDDING_H

#include "controller/dispatch/dispatch.h"

/* Sets the orders' `shed`, once the balance has been struck. */
void shed_loads(struct dispatcher *dispatcher, const struct view *view, const struct guide *guide);

#endif
