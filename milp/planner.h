/* From a problem to a verified plan. The search runs in a process of its own, which is killed at the deadline. */
#ifndef RHEMS_MILP_PLANNER_H
#define RHEMS_MILP_PLANNER_H

#include "milp/isolation.h"
#include "milp/plan.h"

/* Work is in units of about a microsecond of a desktop core, counted so that a search repeats exactly. */
struct planner_settings {
    int64_t time_limit_ms;
    int64_t work_limit;        /* 0: none */
    int64_t patience;          /* work without progress before the search gives up; 0: it never does */
    double gap;                /* a plan proven within this share of the optimum is optimal */
    double stop_gap;           /* the search stops once it has proven this */
    bool background;           /* run the search at low priority */
    const atomic_bool *cancel; /* optional: when set, the best plan so far is returned at once */
    void (*progress)(void *context, const struct plan *plan); /* optional: sees each better verified plan */
    void *context;
};

/* The best verified plan, or NULL. `failure` is filled if there is none, and also if the search crashed or offered
 * a wrong plan. Returns within moments of the time limit, whatever the solver does. */
struct plan *planner_solve(const struct problem *problem, const struct planner_settings *settings,
                           struct solver_failure *failure);

#endif
