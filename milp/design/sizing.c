#include "milp/design/sizing.h"

#include <math.h>
#include <stdlib.h>

#include "milp/design/benders/decomposition.h"
#include "milp/design/subproblems/joint_milp.h"

/* The child process has this long after the deadline to send its last result. */
enum { GRACE_US = 100000 };

const char *const sizing_level_names[] = {"global", "master", "relaxed", "family", "local", "worker"};

static void search_in_child(void *context)
{
    struct sizing_run *run = context;

    if (run->settings->single)
        joint_milp_solve_study(run);
    else
        decomposition_solve(run);
    incumbents_report(run);
}

void sizing_solve(const struct study_models *models, const struct sizing_settings *settings,
                  struct sizing_result *result, struct solver_failure *failure)
{
    struct sizing_run *run = sizing_run_create(models, settings);
    *result = run->result;

    struct isolation child = {
        .deadline_us = settings->deadline_us + GRACE_US, .cancel = settings->cancel, .threaded = true};
    isolation_start(&child, search_in_child, run, failure);

    /* A message may be cut short, so it is copied to the result only once it is complete. */
    while (isolation_receive(&child, &run->result, sizeof run->result)) {
        *result = run->result;
        if (settings->progress)
            settings->progress(settings->context, result);
    }
    isolation_end(&child, failure);

    if (!result->proven)
        result->seconds = sizing_run_seconds(run);
    free(run);
}

double sizing_gap(const struct sizing_result *result)
{
    if (result->ranked == 0)
        return INFINITY;

    double cost = result->ranking[0].cost;
    return fmax(0, cost - result->bound) / fmax(1, fabs(cost));
}
