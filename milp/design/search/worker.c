#include "milp/design/search/worker.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/number.h"
#include "common/thread.h"
#include "milp/search/search.h"

/* Of the study's gap, what one part of the search may leave open. */
#define GAP_SHARE 0.1
/* An allowance is dearer to overdraw than its slope says, since the other periods must make up for it. */
#define OVERDRAFT_MARKUP 3
#define TOKEN_WEIGHT 1e-3
enum { MOST_PERIODS_TO_REFIT = 40, SINGLE_PATIENCE = 2000000 };

struct keeper {
    double *values; /* NULL until there is a solution */
    int count;
};

static void keep_solution(void *context, const double *values, const double *duals, double bound)
{
    struct keeper *keeper = context;
    (void)duals;
    (void)bound;
    if (!keeper->values)
        keeper->values = NEW_ARRAY(double, keeper->count);
    memcpy(keeper->values, values, (size_t)keeper->count * sizeof *values);
}

static struct search_settings settings_for(const struct contest *contest, int64_t work)
{
    return (struct search_settings){contest->settings->deadline_us, work, work, GAP_SHARE * contest_gap(contest)};
}

/* The same rows over a copy of the columns, with the design's within a box. Only the columns are to be freed. */
static struct model variant_within(const struct model *model, const struct model *design, const struct box *box)
{
    struct model variant = *model;
    variant.columns = NEW_ARRAY(struct column, model->column_count);
    memcpy(variant.columns, model->columns, (size_t)model->column_count * sizeof *model->columns);
    for (int i = 0; i < design->column_count; i++) {
        variant.columns[i].low = box->low[i];
        variant.columns[i].high = box->high[i];
    }
    return variant;
}

static void keep_whole_only(struct model *model, const struct period_model *period, const struct family *family)
{
    const struct site *site = period->problem->site;
    model->choice_count = 0;
    for (struct column *column = model->columns; column < model->columns + model->column_count; column++) {
        int unit =
            column->place.owner == NO_OWNER ? -1 : formulation_unit(period->formulation, column->place.owner);
        bool whole = false;
        for (int i = 0; i < family->count; i++)
            whole |= unit == site->machines[family->machines[i]].unit;
        if (column_is_integer(column) && !(whole && column->kind == COLUMN_DECISION))
            column->kind = COLUMN_CONTINUOUS;
    }
}

/* The least of the period's cost less its slopes x the design, within the box. */
static double priced_bound(const struct contest *contest, const struct proposal *proposal, int period,
                           double enough, int64_t work)
{
    const struct model *design = &contest->catalogue->design;
    const struct period_model *own = &contest->catalogue->periods[period];
    struct model model = variant_within(&own->model, design, proposal->box);
    double shift = 0;
    for (int i = 0; i < design->column_count; i++) {
        model.columns[i].cost = -proposal->slopes[period][i];
        shift += proposal->slopes[period][i] * proposal->values[i];
    }
    /* So that the objective is of the size of the period's cost, which relative gaps go by. */
    model.fixed_cost += shift;
    if (proposal->family)
        keep_whole_only(&model, own, proposal->family);
    struct keeper keeper = {.count = model.column_count};
    struct search_settings settings = settings_for(contest, proposal->family ? 0 : work / 4);
    struct proof_settings proof = {proposal->values[design->column_count + period] + enough, work};
    double bound = search_prove(&model, &settings, &proof, keep_solution, &keeper);
    free(model.columns);
    free(keeper.values);
    return bound - shift;
}

struct cut *solve_local(const struct contest *contest, const struct proposal *proposal, int period, double enough,
                        int64_t work)
{
    const struct model *design = &contest->catalogue->design;
    const struct family *family = proposal->family;
    double constant = priced_bound(contest, proposal, period, enough, work);
    if (!family)
        return cut_create(design, period, true, constant, proposal->slopes[period]);
    /* cost >= the master's own line + gain x (1 - the family's machines that are not built) */
    double gain = clamp(constant - proposal->constants[period], 0, enough);
    double *slopes = NEW_ARRAY(double, design->column_count);
    memcpy(slopes, proposal->slopes[period], (size_t)design->column_count * sizeof *slopes);
    for (int i = 0; i < family->count; i++)
        slopes[contest->catalogue->periods[period].links.machine[family->machines[i]]] += gain;
    struct cut *cut =
        cut_create(design, period, true, proposal->constants[period] + gain * (1 - family->count), slopes);
    free(slopes);
    return cut;
}

struct entry {
    struct contest *contest;
    double least_cost;
    bool whole_study; /* the search's bound is the study's */
};

static void enter(struct entry *entry, const double *design_values, double *const *values)
{
    struct appraisal *appraisal = NEW(struct appraisal);
    if (appraise(entry->contest->catalogue, design_values, values, appraisal)) {
        entry->least_cost = fmin(entry->least_cost, appraisal->cost);
        contest_enter(entry->contest, appraisal);
    }
    free(appraisal);
}

static void enter_joint(void *context, const double *values, const double *duals, double bound)
{
    struct entry *entry = context;
    const struct catalogue *catalogue = entry->contest->catalogue;
    struct arena arena = {0};
    double **by_period = ARENA_ARRAY(&arena, double *, catalogue->period_count);
    (void)duals;
    for (int p = 0; p < catalogue->period_count; p++) {
        by_period[p] = ARENA_ARRAY(&arena, double, catalogue->periods[p].model.column_count);
        for (int i = 0; i < catalogue->periods[p].model.column_count; i++)
            by_period[p][i] = values[i + (i < catalogue->design.column_count ? 0 : entry->contest->shifts[p])];
    }
    if (entry->whole_study)
        contest_raise_bound(entry->contest, bound);
    enter(entry, values, by_period);
    arena_release(&arena);
}

static struct model joint_within(struct contest *contest, const struct box *box)
{
    if (!contest->shifts) {
        contest->shifts = NEW_ARRAY(int, contest->catalogue->period_count);
        contest->joint = catalogue_join(contest->catalogue, contest->shifts);
    }
    return variant_within(&contest->joint, &contest->catalogue->design, box);
}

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
    search_prove(&joint, &settings, &(struct proof_settings){INFINITY, 0}, enter_joint, entry);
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
        enter(&entry, proposal->values, scheduling.values);
    if (scheduled && coupled && (catalogue->period_count <= MOST_PERIODS_TO_REFIT || isinf(entry.least_cost)))
        refit_sizes(&entry, &scheduling);
    for (int p = 0; p < catalogue->period_count; p++)
        free(scheduling.values[p]);
    free(scheduling.values);
    box_release(&scheduling.box);
    return entry.least_cost;
}

double solve_worker(struct contest *contest, const struct proposal *proposal, int64_t work)
{
    struct model joint = joint_within(contest, proposal->box);
    struct entry entry = {contest, INFINITY, false};
    struct search_settings settings = settings_for(contest, work);
    double bound = search_prove(&joint, &settings, &(struct proof_settings){contest_target(contest), work},
                                enter_joint, &entry);
    free(joint.columns);
    return bound;
}

void solve_single(struct contest *contest)
{
    struct box box = box_of(&contest->catalogue->design);
    struct model joint = joint_within(contest, &box);
    struct entry entry = {contest, INFINITY, true};
    for (int64_t work = SINGLE_PATIENCE; !contest->result.proven && !contest_over(contest) && work < INT64_MAX / 64;
         work *= 4) {
        struct search_settings settings = {contest->settings->deadline_us, INT64_MAX, work,
                                           contest_gap(contest) / 2};
        struct proof_settings proof = {contest_target(contest), 4 * work};
        contest_raise_bound(contest, search_prove(&joint, &settings, &proof, enter_joint, &entry));
        contest_report(contest, true);
    }
    free(joint.columns);
    box_release(&box);
}
