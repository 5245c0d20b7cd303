/* Keeps slow machines from trading load for nothing. Among equal machines, each plan may choose another of many
 * equally good splits. Private to controller/dispatch/. */
#ifndef RHEMS_CONTROLLER_DISPATCH_SWAPS_H
#define RHEMS_CONTROLLER_DISPATCH_SWAPS_H

#include "controller/assets/offer.h"

/* Where the orders turn one machine up and another down, and no flow of the site changes, it takes that part back.
 */
void swaps_cancel_equivalent(const struct balance *balance);

#endif
