/* Puts off each planned stop until the other assets could take over the machine's load. */
#ifndef RHEMS_CONTROLLER_DISPATCH_STOP_CHECK_H
#define RHEMS_CONTROLLER_DISPATCH_STOP_CHECK_H

#include "controller/dispatch/balance.h"

struct stop_check {
    int64_t *covered_ms; /* by machine: for how long its stop has been possible */
    struct orders trial;
};

struct stop_check stop_check_create(struct arena *arena, const struct site *site);

/* It changes the balance's orders, whose starts and stops follow the reference. `demand_kw` is by carrier. */
void stop_check_keep_needed(struct stop_check *check, const struct balance *balance,
                            const struct asset_list *assets, const double *demand_kw);

#endif
