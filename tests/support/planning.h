/* Problems and plans for tests. The real planner makes the plans, under a work limit so that they repeat. */
#ifndef RHEMS_TESTS_SUPPORT_PLANNING_H
#define RHEMS_TESTS_SUPPORT_PLANNING_H

#include "milp/planner.h"
#include "tests/support/support.h"

/* The test fails if the problem cannot be made. */
struct problem *problem_from_request(const struct problem_request *request);

/* The problem of one horizon, from the site file's initial state. */
struct problem *problem_from_site(const struct site *site, int64_t start_ms);

/* Searches with no gap allowed, until the plan is proven optimal or a work limit that suits small problems is
 * reached. The test fails if the planner reports a failure. */
struct plan *solve_exactly(const struct problem *problem);

#endif
