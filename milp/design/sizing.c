#include "milp/design/sizing.h"

#include <math.h>
#include <stdlib.h>

#include "common/clock.h"
#include "milp/design/search/contest.h"

enum { GRACE_US = 100000 };

const char *const sizing_level_names[] = {"global", "master", "relaxed", "family", "local", "worker"};

static void search(void *context)
{
    struct contest *contest = context;
    (contest->settings->single ? solve_single : decompose)(contest);
    contest_report(contest, true);
}

void sizing_solve(const struct catalogue *catalogue, const struct sizing_settings *settings,
                  struct sizing_result *result, struct solver_failure *failure)
{
    struct contest *contest = NEW(struct contest);
    *result = (struct sizing_result){.bound = -INFINITY};
    *contest = (struct contest){
        .catalogue = catalogue, .settings = settings, .result = *result, .began_us = clock_monotonic_us()};
    struct isolation solver = {
        .deadline_us = settings->deadline_us + GRACE_US, .cancel = settings->cancel, .threaded = true};
    isolation_start(&solver, search, contest, failure);
    while (isolation_receive(&solver, &contest->result, sizeof contest->result)) {
        *result = contest->result;
        if (settings->progress)
            settings->progress(settings->context, result);
    }
    isolation_end(&solver, failure);
    if (!result->proven)
        result->seconds = (double)(clock_monotonic_us() - contest->began_us) / 1e6;
    free(contest);
}

double sizing_gap(const struct sizing_result *result)
{
    double cost = result->ranked ? result->ranking[0].cost : INFINITY;
    return result->ranked ? fmax(0, cost - result->bound) / fmax(1, fabs(cost)) : INFINITY;
}
