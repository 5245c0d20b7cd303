/* The checker. It reads the problem and the plan, and shares no code with the model builder or the search. It
 * states each rule again in its own way, so that a mistake in either shows. */
#ifndef RHEMS_MILP_VERIFY_VERIFY_H
#define RHEMS_MILP_VERIFY_VERIFY_H

#include "milp/plan.h"

struct verdict {
    bool accepted;
    const char *rule; /* the first one that is violated */
    char reason[200];
};

/* Checks every rule, and fills in the plan's costs and its violations of soft rules. A soft rule may be violated
 * only if the solver has declared that, and the plan may not cost more than the solver claims. */
struct verdict plan_verify(struct plan *plan);

#endif
