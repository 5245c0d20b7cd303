#include "milp/design/incumbents.h"

#include <math.h>
#include <stdlib.h>

#include "common/clock.h"

#define MIN_GAP 1e-5
/* The search proves a slightly smaller gap, so that the gap also holds for the rounded figures that are printed. */
#define GAP_SAFETY_FACTOR 0.9999

enum { REPORT_INTERVAL_US = 100000 };

struct sizing_run *sizing_run_create(const struct study_models *models, const struct sizing_settings *settings)
{
    struct sizing_run *run = NEW(struct sizing_run);

    run->models = models;
    run->settings = settings;
    run->result.bound = -INFINITY;
    run->start_us = clock_monotonic_us();
    return run;
}

double sizing_run_seconds(const struct sizing_run *run)
{
    return (double)(clock_monotonic_us() - run->start_us) / 1e6;
}

bool sizing_run_timed_out(const struct sizing_run *run)
{
    return clock_monotonic_us() >= run->settings->deadline_us;
}

double sizing_run_gap(const struct sizing_run *run)
{
    return fmax(run->settings->gap, MIN_GAP);
}

double incumbents_best_cost(const struct sizing_run *run)
{
    if (run->result.ranked == 0)
        return INFINITY;
    return run->result.ranking[0].cost;
}

double incumbents_cutoff(const struct sizing_run *run)
{
    if (run->result.ranked == 0)
        return INFINITY;

    double cost = incumbents_best_cost(run);
    return cost - GAP_SAFETY_FACTOR * sizing_run_gap(run) * fmax(1, fabs(cost));
}

/* Two designs are the same alternative if they differ only in continuous sizes. */
static bool same_discrete_choices(const struct study *study, const struct design *a, const struct design *b)
{
    for (int i = 0; i < study->offer_count; i++) {
        const struct offer *offer = &study->offers[i];
        bool only_one_builds_it = (a->copies[i] == 0) != (b->copies[i] == 0);

        if (offer_is_integer(offer) && a->copies[i] != b->copies[i])
            return false;
        if (offer->choice && only_one_builds_it)
            return false;
    }
    return true;
}

/* The place for which a design competes: that of the same alternative, or else a free one, or else the last. */
static int contested_place(const struct sizing_run *run, const struct design *design)
{
    const struct sizing_result *result = &run->result;

    for (int place = 0; place < result->ranked; place++)
        if (same_discrete_choices(&run->models->study->study, &result->ranking[place].design, design))
            return place;
    if (result->ranked < SIZING_MAX_RANKED)
        return result->ranked;
    return SIZING_MAX_RANKED - 1;
}

static void update_proof(struct sizing_run *run)
{
    struct sizing_result *result = &run->result;

    result->bound = fmin(result->bound, incumbents_best_cost(run));
    if (!result->proven)
        result->seconds = sizing_run_seconds(run);
    result->proven = result->bound >= incumbents_cutoff(run);
}

static void rank_design(struct sizing_run *run, const struct evaluation *evaluation)
{
    struct sizing_result *result = &run->result;
    int place = contested_place(run, &evaluation->design);

    if (place == result->ranked)
        result->ranked++;
    else if (result->ranking[place].cost <= evaluation->cost)
        return;

    while (place > 0 && result->ranking[place - 1].cost > evaluation->cost) {
        result->ranking[place] = result->ranking[place - 1];
        place--;
    }
    result->ranking[place] = *evaluation;

    update_proof(run);
    incumbents_report(run);
}

double incumbents_submit(struct sizing_run *run, const double *design_values, double *const *period_values)
{
    struct evaluation *evaluation = NEW(struct evaluation);
    double cost = INFINITY;

    bool feasible = evaluate_design(run->models, design_values, period_values, evaluation);
    if (feasible) {
        cost = evaluation->cost;
        rank_design(run, evaluation);
    }

    free(evaluation);
    return cost;
}

void incumbents_raise_bound(struct sizing_run *run, double bound)
{
    run->result.bound = fmax(run->result.bound, bound);
    update_proof(run);
}

void incumbents_report(struct sizing_run *run)
{
    run->last_report_us = clock_monotonic_us();
    isolation_send(&run->result, sizeof run->result);
}

void incumbents_report_if_due(struct sizing_run *run)
{
    if (clock_monotonic_us() - run->last_report_us >= REPORT_INTERVAL_US)
        incumbents_report(run);
}
