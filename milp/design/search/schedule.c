/* Schedules for one design, period by period. */
#include <math.h>
#include <stdlib.h>

#include "common/number.h"
#include "common/thread.h"
#include "milp/design/search/variant.h"
#include "milp/design/search/worker.h"

/* An allowance is dearer to overdraw than its slope says, since the other periods must make up for it. */
#define OVERDRAFT_MARKUP 3
#define TOKEN_WEIGHT 1e-3
enum { MAX_PERIODS_TO_REFIT = 40 };

struct scheduling {
    const struct contest *contest;
    const struct proposal *proposal;
    struct box box; /* with the proposal's whole numbers held */
    int64_t work;
    double **values; /* by period; NULL where none was found */
};

/* A period of no weight could run anyhow, and its peak would then mean nothing. */
static void run_thriftily(struct model *model, const struct period_model *period, int shift)
{
    const struct model *operation = formulation_model(period->formulation);
    for (int i = period->links.design->column_count; i < operation->column_count && !period->weight; i++)
        if (operation->columns[i].kind != COLUMN_ELASTIC)
            model->columns[i + shift].cost = TOKEN_WEIGHT * operation->columns[i].cost;
}

/* The period may enlarge what it depends on, at its full cost. */
static void schedule_period(void *context, int period)
{
    struct scheduling *scheduling = context;
    const struct model *design = &scheduling->contest->catalogue->design;
    const struct period_model *own = &scheduling->contest->catalogue->periods[period];
    const struct proposal *proposal = scheduling->proposal;
    struct model model = variant_within(&own->model, design, &scheduling->box);
    run_thriftily(&model, own, 0);
    for (int i = 0; i < design->column_count; i++) {
        struct column *column = &model.columns[i];
        column->cost = design->columns[i].cost;
        if (own->depends_on[i])
            column->low = clamp(proposal->values[i], column->low, column->high);
        if (own->depends_on[i] && column->cost <= 0)
            column->cost = OVERDRAFT_MARKUP * fabs(proposal->slopes[period][i]);
        model.fixed_cost -= column->cost * proposal->values[i];
    }
    struct keeper keeper = {.count = own->model.column_count};
    struct search_settings settings = settings_for(scheduling->contest, scheduling->work);
    search_prove(&model, &settings, &(struct proof_settings){INFINITY, 0}, keep_solution, &keeper);
    free(model.columns);
    scheduling->values[period] = keeper.values;
}

/* With every switch held, what is left of the worker problem is little more than an LP. */
static void refit_sizes(struct entry *entry, const struct scheduling *scheduling)
{
    const struct catalogue *catalogue = entry->contest->catalogue;
    struct model joint = joint_within(entry->contest, &scheduling->box);
    for (int p = 0; p < catalogue->period_count; p++)
        for (int i = catalogue->design.column_count; i < catalogue->periods[p].model.column_count; i++) {
            struct column *column = &joint.columns[i + entry->contest->shifts[p]];
            if (column->kind == COLUMN_DECISION)
                column->low = column->high = round(scheduling->values[p][i]);
        }
    for (int p = 0; p < catalogue->period_count; p++)
        run_thriftily(&joint, &catalogue->periods[p], entry->contest->shifts[p]);
    struct search_settings settings = settings_for(entry->contest, scheduling->work);
    search_prove(&joint, &settings, &(struct proof_settings){INFINITY, 0}, submit_joint, entry);
    free(joint.columns);
}

double schedule_design(struct contest *contest, const struct proposal *proposal, int64_t work)
{
    const struct catalogue *catalogue = contest->catalogue;
    struct scheduling scheduling = {contest, proposal, box_of(&catalogue->design), work,
                                    NEW_ARRAY(double *, catalogue->period_count)};
    struct entry entry = {contest, INFINITY, false};
    bool coupled = false, scheduled = true;
    for (int i = 0; i < catalogue->design.column_count; i++)
        if (column_is_integer(&catalogue->design.columns[i]))
            scheduling.box.low[i] = scheduling.box.high[i] = round(proposal->values[i]);
        else
            coupled = true;
    threads_share(contest->settings->threads, catalogue->period_count, schedule_period, &scheduling);
    for (int p = 0; p < catalogue->period_count; p++)
        scheduled &= scheduling.values[p] != NULL;
    if (scheduled)
        entry_submit(&entry, proposal->values, scheduling.values);
    if (scheduled && coupled && (catalogue->period_count <= MAX_PERIODS_TO_REFIT || isinf(entry.least_cost)))
        refit_sizes(&entry, &scheduling);
    for (int p = 0; p < catalogue->period_count; p++)
        free(scheduling.values[p]);
    free(scheduling.values);
    box_release(&scheduling.box);
    return entry.least_cost;
}
