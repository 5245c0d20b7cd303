/* What ties a study's periods together over the year: demand charges, quotas and the CO2 cap. */
#ifndef RHEMS_MILP_DESIGN_YEAR_ACCOUNTS_H
#define RHEMS_MILP_DESIGN_YEAR_ACCOUNTS_H

#include "milp/design/year/timetable.h"

/* All the billing periods of one demand charge that the same periods stand in for. It costs
 * price x (the highest peak of those periods - free_kw). */
struct bill {
    int network, charge;
    double price_per_kw, free_kw;
    double *times; /* by period; 0 if it has no part */
};

/* The sum of times x each period's import, or emission, is at most `amount`. */
struct limit {
    int network, quota; /* as in struct budget */
    int account;        /* the same for all limits of one quota or cap, from 0 */
    double amount;
    double *times; /* by period */
};

struct accounts {
    struct bill *bills;
    struct limit *limits;
    int bill_count, limit_count, account_count;
};

struct accounts accounts_create(struct arena *arena, const struct timetable *timetable);

#endif
