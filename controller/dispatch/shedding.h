/* Load shedding, the last means against a shortage. The load that is cheapest to lose goes first, and comes back
 * last. Private to controller/dispatch/. */
#ifndef RHEMS_CONTROLLER_DISPATCH_SHEDDING_H
#define RHEMS_CONTROLLER_DISPATCH_SHEDDING_H

#include "controller/dispatch/balance.h"

struct shedding_input {
    const struct balance *balance; /* of all assets; its orders' `shed` is what gets set */
    const struct asset_list *assets;
    int carrier;
    double excess_kw;    /* what that balance left */
    int64_t shortage_ms; /* for how long the carrier has been short */
};

/* Keeps shed what is shed, and adds what the plan and the operators ask for. */
void shedding_follow_reference(const struct balance *balance);

/* Sheds or restores loads of one carrier. `overload_ms` is its timer for an island's overload. True if it shed any.
 */
bool shedding_decide(const struct shedding_input *input, int64_t *overload_ms);

#endif
