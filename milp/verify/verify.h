/* The checker. It reads the problem and the plan, and shares no code with the model builder or the search. */
#ifndef RHEMS_MILP_VERIFY_VERIFY_H
#define RHEMS_MILP_VERIFY_VERIFY_H

#include "milp/plan.h"

struct verdict {
    bool accepted;
    const char *rule; /* the first one broken */
    char reason[200];
};

/* Holds the plan to every rule, and fills in its costs and concessions. A soft rule may be broken only if the
 * solver said so, and the plan may not cost more than the solver claims. */
struct verdict plan_verify(struct plan *plan);

#endif
