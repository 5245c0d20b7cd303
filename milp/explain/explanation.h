/* Says in people's words why a plan starts and stops each machine, and why each asset does what it does.
 *
 * A solver gives no reasons, so these are worked out afterwards. Each possible cause has a test on the plan and its
 * problem, and the first that holds is given. The texts use local time and the units that the carriers name. */
#ifndef RHEMS_MILP_EXPLAIN_EXPLANATION_H
#define RHEMS_MILP_EXPLAIN_EXPLANATION_H

#include <jansson.h>

#include "milp/plan.h"

/* A machine starts or stops as a step begins. */
struct machine_change {
    int machine, step;
    bool starts;
    const char *reason;
};

struct explanation {
    const struct plan *plan;

    struct machine_change *changes; /* in order of time */
    int change_count;

    const char ***machines; /* by machine and step: why it runs, or why it is off */
    const char ***storages; /* by storage and step: why it charges, discharges or is idle */
};

/* The result lives in the arena. The plan must outlive it. */
const struct explanation *plan_explain(struct arena *arena, const struct plan *plan);

/* The changes, as the `schedule` topic lists them. */
json_t *explanation_changes_json(const struct explanation *explanation);

/* A storage with less power than this is idle, and a smaller flow is the cause of nothing. */
#define NEGLIGIBLE_KW 1.0

#endif
