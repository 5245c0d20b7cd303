#include "tests/support/planning.h"

#include <stdlib.h>

/* About five seconds on a desktop. The time limit is far longer, so that a slow machine gets the same plan. */
enum { WORK_LIMIT = 5000000 };

struct problem *problem_from_request(const struct problem_request *request)
{
    struct diagnostics errors = {0};
    struct problem *problem = problem_create(request, &errors);
    diagnostics_print(&errors, stderr);
    diagnostics_release(&errors);

    if (!problem) {
        fail_msg("the site gives no valid problem");
        abort(); /* The static analyser does not know that a failure never returns. */
    }
    return problem;
}

struct problem *problem_from_site(const struct site *site, int64_t start_ms)
{
    struct arena arena = {0};
    struct plant_state state = plant_state_initial(&arena, site);
    struct problem_request request = {.site = site, .state = &state, .start_ms = start_ms};

    struct problem *problem = problem_from_request(&request);
    arena_release(&arena);
    return problem;
}

struct plan *solve_exactly(const struct problem *problem)
{
    struct planner_settings settings = {.time_limit_ms = HOUR_MS, .work_limit = WORK_LIMIT};
    struct solver_failure failure;
    struct plan *plan = planner_solve(problem, &settings, &failure);

    assert_string_equal(failure.reason, "");
    if (!plan) {
        fail_msg("the planner gave neither a plan nor a reason");
        abort();
    }
    return plan;
}
