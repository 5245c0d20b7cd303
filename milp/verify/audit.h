/* The record of one check of a plan: the verdict, the violations and the costs. Private to milp/verify/.
 *
 * `asset` is a name from the site. Names are compared by address, and `t` is the step. */
#ifndef RHEMS_MILP_VERIFY_AUDIT_H
#define RHEMS_MILP_VERIFY_AUDIT_H

#include <math.h>

#include "milp/verify/verify.h"

/* Half of the accuracy that the plan's JSON promises. */
#define TOLERANCE_KW 0.005
#define TOLERANCE_SOC 5e-6

struct audit {
    struct plan *plan;
    const struct problem *problem;
    const struct site *site;
    struct verdict verdict;
};

/* Refuses the plan if `excess` is above `tolerance`. The verdict keeps the first refusal. */
void audit_hard_rule(struct audit *audit, const char *rule, const char *asset, int t, double excess,
                     double tolerance);

/* Refuses the plan, for a rule that has no amount. */
void audit_refuse(struct audit *audit, const char *rule, const char *asset, int t);

/* Records a violation if `excess` is above `tolerance`, and refuses the plan unless the solver declared it. */
void audit_soft_rule(struct audit *audit, enum soft_rule rule, const char *asset, int t, double excess,
                     double tolerance);

/* Whether the solver says that it violated the rule. */
bool audit_is_declared(const struct audit *audit, enum soft_rule rule);

/* Adds to the plan's cost. Income is negative. `section` is the asset's section in the site file. */
void audit_add_cost(struct audit *audit, const char *section, const char *asset, enum cost_kind kind,
                    double amount);

/* How far the value is outside the range; negative if it is inside. */
static inline double distance_outside(double value, double low, double high)
{
    return fmax(low - value, value - high);
}

#endif
