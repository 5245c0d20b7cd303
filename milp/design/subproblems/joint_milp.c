#include "milp/design/subproblems/joint_milp.h"

#include <math.h>

#include "milp/design/subproblems/sub_milp.h"

/* The whole study is searched again and again, with four times the work each time. */
enum { FIRST_STUDY_WORK = 2000000, WORK_GROWTH = 4 };
/* This leaves room to multiply the work without an overflow. */
#define MAX_STUDY_WORK (INT64_MAX / 64)

/* The context of submit_solution(). */
struct submission {
    struct sizing_run *run;
    bool covers_whole_study; /* the search's bound is then a bound for the study */
    double best_cost;
};

/* The values of one period's model, taken from a solution of the joint MILP. */
static double *extract_period(struct arena *arena, const struct sizing_run *run, int period,
                              const double *joint_values)
{
    int design_columns = run->models->design.column_count;
    int column_count = run->models->periods[period].model.column_count;
    double *values = ARENA_ARRAY(arena, double, column_count);

    for (int i = 0; i < design_columns; i++)
        values[i] = joint_values[i];
    for (int i = design_columns; i < column_count; i++)
        values[i] = joint_values[i + run->joint_shifts[period]];
    return values;
}

static void submit_solution(void *context, const double *values, const double *duals, double bound)
{
    struct submission *submission = context;
    struct sizing_run *run = submission->run;
    (void)duals;

    if (submission->covers_whole_study)
        incumbents_raise_bound(run, bound);

    struct arena arena = {0};
    double **period_values = ARENA_ARRAY(&arena, double *, run->models->period_count);
    for (int p = 0; p < run->models->period_count; p++)
        period_values[p] = extract_period(&arena, run, p, values);

    double cost = incumbents_submit(run, values, period_values);
    submission->best_cost = fmin(submission->best_cost, cost);
    arena_release(&arena);
}

struct model joint_milp_within(struct sizing_run *run, const struct bounds *bounds)
{
    if (!run->joint_shifts) {
        run->joint_shifts = NEW_ARRAY(int, run->models->period_count);
        run->joint = study_models_join(run->models, run->joint_shifts);
    }
    return sub_milp_create(run, &run->joint, bounds);
}

double joint_milp_find_solutions(struct sizing_run *run, const struct model *joint, int64_t work)
{
    struct submission submission = {.run = run, .best_cost = INFINITY};
    struct search_settings settings = sub_milp_settings(run, work);
    struct proof_settings proof = sub_milp_no_proof();

    search_prove(joint, &settings, &proof, submit_solution, &submission);
    return submission.best_cost;
}

double joint_milp_solve_branch(struct sizing_run *run, const struct bounds *bounds, int64_t work)
{
    struct model joint = joint_milp_within(run, bounds);
    struct submission submission = {.run = run, .best_cost = INFINITY};
    struct search_settings settings = sub_milp_settings(run, work);
    struct proof_settings proof = {.cutoff = incumbents_cutoff(run), .work_limit = work};

    double bound = search_prove(&joint, &settings, &proof, submit_solution, &submission);
    sub_milp_release(&joint);
    return bound;
}

void joint_milp_solve_study(struct sizing_run *run)
{
    struct bounds bounds = bounds_of(&run->models->design);
    struct model joint = joint_milp_within(run, &bounds);
    struct submission submission = {.run = run, .covers_whole_study = true, .best_cost = INFINITY};

    for (int64_t work = FIRST_STUDY_WORK; work < MAX_STUDY_WORK; work *= WORK_GROWTH) {
        if (run->result.proven || sizing_run_timed_out(run))
            break;

        struct search_settings settings = {.deadline_us = run->settings->deadline_us,
                                           .work_limit = INT64_MAX,
                                           .patience = work,
                                           .gap = sizing_run_gap(run) / 2};
        struct proof_settings proof = {.cutoff = incumbents_cutoff(run), .work_limit = WORK_GROWTH * work};
        double bound = search_prove(&joint, &settings, &proof, submit_solution, &submission);

        incumbents_raise_bound(run, bound);
        incumbents_report(run);
    }

    sub_milp_release(&joint);
    bounds_release(&bounds);
}
