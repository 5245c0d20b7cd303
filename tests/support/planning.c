#include "tests/support/planning.h"

#include <stdlib.h>

struct problem *problem_from_site(const struct site *site, int64_t start_ms)
{
    struct arena arena = {0};
    struct diagnostics errors = {0};
    struct plant_state state = plant_state_initial(&arena, site);
    struct problem *problem =
        problem_create(&(struct problem_request){.site = site, .state = &state, .start_ms = start_ms}, &errors);
    diagnostics_print(&errors, stderr);
    diagnostics_release(&errors);
    arena_release(&arena);
    assert_non_null(problem);
    if (!problem)
        abort();
    return problem;
}

struct plan *solve_exactly(const struct problem *problem)
{
    struct solver_failure failure;
    struct plan *plan = planner_solve(
        problem, &(struct planner_settings){.time_limit_ms = HOUR_MS, .work_limit = 5000000}, &failure);
    assert_string_equal(failure.reason, "");
    if (!plan)
        abort();
    return plan;
}
