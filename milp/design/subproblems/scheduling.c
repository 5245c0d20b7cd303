#include "milp/design/subproblems/scheduling.h"

#include <math.h>
#include <stdlib.h>

#include "common/number.h"
#include "common/thread.h"
#include "milp/design/subproblems/joint_milp.h"
#include "milp/design/subproblems/sub_milp.h"

/* Exceeding an allowance costs more than its slope says, because the other periods must make up for it. */
#define OVERDRAFT_MARKUP 3
/* A period of weight zero is scheduled as if it had this weight. */
#define TOKEN_WEIGHT 1e-3

/* With more periods the refit is slow, and is done only if there is no feasible design without it. */
enum { MAX_PERIODS_TO_REFIT = 40 };

struct scheduling {
    struct sizing_run *run;
    const struct proposal *proposal;
    struct bounds bounds; /* the integer design columns are fixed at the proposal's values */
    int64_t work;
    double **period_values; /* NULL for a period for which no schedule was found */
};

/* Without costs, a period of weight zero could run in any way, and its peak would mean nothing. `shift` locates
 * the period's columns in the model. */
static void give_token_costs(struct model *model, const struct period_model *period, int shift)
{
    if (period->weight != 0)
        return;

    const struct model *operation = formulation_model(period->formulation);
    for (int i = period->design_columns.design->column_count; i < operation->column_count; i++)
        if (operation->columns[i].kind != COLUMN_ELASTIC)
            model->columns[i + shift].cost = TOKEN_WEIGHT * operation->columns[i].cost;
}

/* The period gets the proposed sizes, peaks and allowances for free. It may enlarge them, at their full cost. */
static void price_enlargements(const struct scheduling *scheduling, int period, struct model *model)
{
    const struct study_models *models = scheduling->run->models;
    const struct proposal *proposal = scheduling->proposal;

    for (int i = 0; i < models->design.column_count; i++) {
        struct column *column = &model->columns[i];

        column->cost = models->design.columns[i].cost;
        if (models->periods[period].depends_on[i]) {
            column->low = clamp(proposal->values[i], column->low, column->high);
            if (column->cost <= 0)
                column->cost = OVERDRAFT_MARKUP * fabs(proposal->slopes[period][i]);
        }
        model->fixed_cost -= column->cost * proposal->values[i];
    }
}

/* This runs in several threads at once. */
static void schedule_period(void *context, int period)
{
    const struct scheduling *scheduling = context;
    const struct period_model *period_model = &scheduling->run->models->periods[period];

    struct model model = sub_milp_create(scheduling->run, &period_model->model, &scheduling->bounds);
    give_token_costs(&model, period_model, 0);
    price_enlargements(scheduling, period, &model);

    struct search_settings settings = sub_milp_settings(scheduling->run, scheduling->work);
    struct proof_settings proof = sub_milp_no_proof();
    struct best_solution best = {.column_count = model.column_count};
    search_prove(&model, &settings, &proof, best_solution_keep, &best);

    scheduling->period_values[period] = best.values;
    sub_milp_release(&model);
}

static void fix_commitment(const struct scheduling *scheduling, int period, struct model *joint)
{
    const struct study_models *models = scheduling->run->models;
    int shift = scheduling->run->joint_shifts[period];

    for (int i = models->design.column_count; i < models->periods[period].model.column_count; i++) {
        struct column *column = &joint->columns[i + shift];
        if (column->kind != COLUMN_DECISION)
            continue;

        column->low = round(scheduling->period_values[period][i]);
        column->high = column->low;
    }
}

/* With every machine's commitment fixed, the joint MILP is little more than an LP. Returns the lowest cost. */
static double refit_sizes(const struct scheduling *scheduling)
{
    struct sizing_run *run = scheduling->run;
    struct model joint = joint_milp_within(run, &scheduling->bounds);

    for (int p = 0; p < run->models->period_count; p++) {
        fix_commitment(scheduling, p, &joint);
        give_token_costs(&joint, &run->models->periods[p], run->joint_shifts[p]);
    }

    double cost = joint_milp_find_solutions(run, &joint, scheduling->work);
    sub_milp_release(&joint);
    return cost;
}

static double submit_schedules(const struct scheduling *scheduling)
{
    const struct study_models *models = scheduling->run->models;
    for (int p = 0; p < models->period_count; p++)
        if (!scheduling->period_values[p])
            return INFINITY;

    double cost = incumbents_submit(scheduling->run, scheduling->proposal->values, scheduling->period_values);

    bool refit_is_worthwhile = models->period_count <= MAX_PERIODS_TO_REFIT || isinf(cost);
    if (study_models_have_continuous_design(models) && refit_is_worthwhile)
        cost = fmin(cost, refit_sizes(scheduling));
    return cost;
}

double schedule_design(struct sizing_run *run, const struct proposal *proposal, int64_t work)
{
    const struct study_models *models = run->models;
    struct scheduling scheduling = {.run = run,
                                    .proposal = proposal,
                                    .bounds = bounds_of(&models->design),
                                    .work = work,
                                    .period_values = NEW_ARRAY(double *, models->period_count)};

    for (int i = 0; i < models->design.column_count; i++) {
        if (column_is_integer(&models->design.columns[i])) {
            scheduling.bounds.low[i] = round(proposal->values[i]);
            scheduling.bounds.high[i] = scheduling.bounds.low[i];
        }
    }

    threads_parallel_for(run->settings->threads, models->period_count, schedule_period, &scheduling);
    double cost = submit_schedules(&scheduling);

    for (int p = 0; p < models->period_count; p++)
        free(scheduling.period_values[p]);
    free(scheduling.period_values);
    bounds_release(&scheduling.bounds);
    return cost;
}
