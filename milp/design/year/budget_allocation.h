/* A plan for one day cannot see the year's quotas, CO2 cap and billed peaks. This module gives each day the share
 * of them that the study gave to the day's representative period. Private to milp/design/year/. */
#ifndef RHEMS_MILP_DESIGN_YEAR_BUDGET_ALLOCATION_H
#define RHEMS_MILP_DESIGN_YEAR_BUDGET_ALLOCATION_H

#include "milp/design/evaluation.h"

struct budget_allocation {
    const struct period_set *period_set;
    const struct site *built;
    const struct evaluation *chosen;
    struct coupling coupling;
    int study_network[STUDY_MAX_NETWORKS]; /* for each network of the built site, its number in the study */
};

/* What the days so far have not used of their allowances. It may be negative. It starts as {0}. */
struct carryover {
    double unused[STUDY_MAX_ACCOUNTS];
};

/* `built` is the site of the chosen design. This changes its demand charges and its cost of unserved load. */
struct budget_allocation budget_allocation_create(struct arena *arena, const struct period_set *period_set,
                                                  struct site *built, const struct evaluation *chosen);

/* Call this before a day is planned. It sets the problem's budgets, free peaks and value of stored energy. */
void budget_allocation_apply(const struct budget_allocation *allocation, struct carryover *carryover,
                             struct problem *problem);

/* Call this afterwards. It takes what the plan used from the carryover. */
void budget_allocation_debit(const struct budget_allocation *allocation, const struct plan *plan,
                             struct carryover *carryover);

#endif
