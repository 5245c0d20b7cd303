/* Plans for tests, made by the real planner with a work limit, so that they repeat. */
#ifndef RHEMS_TESTS_SUPPORT_PLANNING_H
#define RHEMS_TESTS_SUPPORT_PLANNING_H

#include "milp/planner.h"
#include "tests/support/support.h"

struct problem *problem_from_site(const struct site *site, int64_t start_ms);

/* Searches until the plan is proven best. Fails the test if the planner reports any fault. */
struct plan *solve_exactly(const struct problem *problem);

#endif
