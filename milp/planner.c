#include "milp/planner.h"

#include <math.h>

#include "common/clock.h"
#include "milp/model/formulation.h"
#include "milp/search/search.h"
#include "milp/verify/verify.h"

enum { GRACE_US = 30000 };

/* The search's side: each better plan goes down the pipe as its header and then its values. */

struct sender {
    const struct problem *problem;
    struct search_settings settings;
    const struct formulation *formulation;
    struct plan *plan;
};

static void send_plan(void *context, const double *values, const double *duals, double bound)
{
    struct sender *sender = context;
    formulation_extract(sender->formulation, values, duals, bound, sender->plan);
    isolation_send(&sender->plan->header, sizeof sender->plan->header);
    isolation_send(sender->plan->values, sender->plan->value_count * sizeof(double));
}

static void run_search(void *context)
{
    struct sender *sender = context;
    struct formulation *formulation = formulation_create(sender->problem);
    sender->formulation = formulation;
    sender->plan = plan_create(sender->problem);
    search_run(formulation_model(formulation), &sender->settings, send_plan, sender);
}

/* The caller's side. */

static struct plan *receive_best(struct isolation *solver, const struct problem *problem,
                                 const struct planner_settings *settings, int64_t began_us,
                                 struct solver_failure *failure)
{
    struct plan *best = NULL;
    for (;;) {
        struct plan *plan = plan_create(problem);
        if (!isolation_receive(solver, &plan->header, sizeof plan->header) ||
            !isolation_receive(solver, plan->values, plan->value_count * sizeof(double))) {
            plan_destroy(plan);
            return best;
        }
        struct verdict verdict = plan_verify(plan);
        if (!verdict.accepted) {
            snprintf(failure->reason, sizeof failure->reason, "the checker refused a plan: %s", verdict.reason);
            plan_destroy(plan);
            continue;
        }
        plan->seconds = (double)(clock_monotonic_us() - began_us) / 1e6;
        plan->optimal = plan->cost - plan->header.bound <= fmax(settings->gap, 3e-6) * fmax(1, fabs(plan->cost));
        if (settings->progress)
            settings->progress(settings->context, plan);
        plan_destroy(best);
        best = plan;
    }
}

static struct plan *search_once(const struct problem *problem, const struct planner_settings *settings,
                                int64_t began_us, struct solver_failure *failure, bool *deadlocked)
{
    int64_t deadline_us = began_us + 1000 * settings->time_limit_ms;
    struct sender sender = {.problem = problem,
                            .settings = {deadline_us, settings->work_limit ? settings->work_limit : INT64_MAX,
                                         settings->patience ? settings->patience : INT64_MAX / 1024,
                                         settings->stop_gap}};
    struct isolation solver = {
        .deadline_us = deadline_us + GRACE_US, .cancel = settings->cancel, .background = settings->background};
    isolation_start(&solver, run_search, &sender, failure);
    struct plan *best = receive_best(&solver, problem, settings, began_us, failure);
    *deadlocked = isolation_end(&solver, failure);
    if (!best && !*failure->reason)
        snprintf(failure->reason, sizeof failure->reason, "the solver found no plan in %s",
                 duration_text(settings->time_limit_ms).text);
    if (best)
        best->seconds = (double)(clock_monotonic_us() - began_us) / 1e6;
    return best;
}

struct plan *planner_solve(const struct problem *problem, const struct planner_settings *settings,
                           struct solver_failure *failure)
{
    enum { ATTEMPTS = 5 };
    int64_t began_us = clock_monotonic_us();
    struct plan *plan = NULL;
    bool deadlocked = true;
    for (int attempt = 0; attempt < ATTEMPTS && deadlocked; attempt++) {
        plan_destroy(plan);
        plan = search_once(problem, settings, began_us, failure, &deadlocked);
    }
    return plan;
}
