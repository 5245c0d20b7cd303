/* The state of the fallback rules while they serve one carrier after another. Private to
 * controller/dispatch/rules/. */
#ifndef RHEMS_CONTROLLER_DISPATCH_RULES_RULES_PRIVATE_H
#define RHEMS_CONTROLLER_DISPATCH_RULES_RULES_PRIVATE_H

#include "controller/assets/asset.h"

enum { NO_NETWORK = -1 };

struct rules {
    struct reference *reference;
    const struct state_estimate *estimate;
    const struct reference_basis *basis;
    double need_kw[SITE_MAX_CARRIERS]; /* the demand that nothing covers yet */
    bool committed[SITE_MAX_MACHINES]; /* the machine's target is settled */
};

/* One carrier while it is being served. */
struct rules_carrier {
    int index;
    int network; /* the first that is connected, or NO_NETWORK */

    /* Its usable storages, taken together. */
    double fill; /* as a share of their usable range */
    double max_charge_kw, max_discharge_kw;
};

/* storages.c: sets the targets of the carrier's storages, and fills in their totals. */
void rules_steer_storages(struct rules *rules, struct rules_carrier *carrier);

/* storages.c: the fill of the carrier's fullest storage; NAN if it has none. */
double rules_highest_fill(const struct state_estimate *estimate, int carrier);

/* machines.c: commits machines in merit order until the carrier's need and its reserve are covered. */
void rules_commit_machines(struct rules *rules, const struct rules_carrier *carrier);

#endif
