/* Load shedding, the last means against a shortage. The load that is cheapest to lose goes first, and comes back
 * last. Private to controller/dispatch/. */
#ifndef RHEMS_CONTROLLER_DISPATCH_SHEDDING_H
#define RHEMS_CONTROLLER_DISPATCH_SHEDDING_H

#include "controller/dispatch/balance.h"

struct shedding_input {
    const struct balance *balance; /* as it has been struck; its orders' `shed` is what gets set */
    const struct balance_result *result;
    const struct asset_list *assets;
    const int *short_periods; /* by carrier: for how many periods in a row it has been short */
};

/* Decides which loads are shed. True if it has shed one for a shortage. */
bool shedding_decide(const struct shedding_input *input);

#endif
