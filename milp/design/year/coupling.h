/* The constraints that couple a study's periods over the year: demand charges, import quotas and the CO2 cap. */
#ifndef RHEMS_MILP_DESIGN_YEAR_COUPLING_H
#define RHEMS_MILP_DESIGN_YEAR_COUPLING_H

#include "milp/design/year/periods.h"

/* The billing periods of one demand charge in which the same representative periods occur. Together they cost
 * price_per_kw x (the highest peak of those periods - free_kw) a year. */
struct demand_bill {
    int network, charge;
    double price_per_kw;
    double free_kw; /* the peak that has been paid for already */
    bool *includes; /* by period */
};

/* Σ occurrences x each period's import or emission <= amount. An *account* is one quota, or the CO2 cap. A monthly
 * quota has up to twelve limits, because its months consist of different periods. */
struct budget_limit {
    int network, quota; /* as in struct budget */
    int account;
    double amount;
    double *occurrences; /* by period */
};

struct coupling {
    struct demand_bill *bills;
    struct budget_limit *limits;
    int bill_count, limit_count, account_count;
};

struct coupling coupling_create(struct arena *arena, const struct period_set *period_set);

#endif
