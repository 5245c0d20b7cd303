#include "milp/search/search.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/clock.h"
#include "common/memory.h"
#include "milp/search/state.h"

/* Shares of the cost: a solution must be better by the first to be sought, and by the second to count as progress.
 */
#define IMPROVEMENT_SHARE 1e-6
#define PROGRESS_SHARE 2e-5

static void restore_best(struct search *search)
{
    double *unscaled = NEW_ARRAY(double, search->model->column_count);
    for (int i = 0; i < search->model->column_count; i++)
        unscaled[i] = search->best[i] * search->scaling.column[i];
    reduction_restore(&search->base, unscaled, search->original);
    free(unscaled);
}

/* lp_solve's "optimal" is not taken on trust: a wrong solution would hide every true one that costs more. */
static bool is_feasible(const struct model *model, const double *values)
{
    const double tolerance = 1e-6;
    for (int i = 0; i < model->column_count; i++)
        if (!(values[i] >= model->columns[i].low - tolerance && values[i] <= model->columns[i].high + tolerance))
            return false;
    for (const struct row *row = model->rows; row < model->rows + model->row_count; row++) {
        double sum = terms_sum(model->terms + row->first, row->count, values);
        if (sum < row->low - tolerance || sum > row->high + tolerance)
            return false;
    }
    return true;
}

static double size_without_penalties(const struct search *search)
{
    const struct model *model = search->base.parent;
    double cost = search->best_cost;
    for (int i = 0; i < model->column_count; i++)
        cost -= model->columns[i].kind == COLUMN_ELASTIC ? model->columns[i].cost * search->original[i] : 0;
    return fmax(1, fabs(cost));
}

static void take_solution(void *context, const double *values)
{
    struct search *search = context;
    double cost = model_objective(search->model, values);
    if (cost >= search->best_cost || !is_feasible(search->model, values))
        return;
    if (search->best_cost - cost > PROGRESS_SHARE * search->cost_size)
        search->improved_at_work = search->effort.work;
    search->best_cost = cost;
    memcpy(search->best, values, (size_t)search->model->column_count * sizeof *values);
    restore_best(search);
    search->cost_size = size_without_penalties(search);
    search->report(search->context, search->original, NULL, search->bound);
}

struct tree_result search_box(struct search *search, struct box *box, enum branch_order order, int64_t work_limit)
{
    struct reduction reduction;
    double improvement =
        search->cost_size * fmax(IMPROVEMENT_SHARE, order == BRANCH_BY_BOUND ? search->settings->gap : 0);
    search->effort.work += 100 + search->model->term_count / 25;
    if (!reduction_create(&reduction, search->model, &search->index, box, REDUCE_FULLY))
        return (struct tree_result){.bound = INFINITY, .complete = true};
    enum basis_status *basis =
        restart_basis(&search->root, &reduction,
                      order == BRANCH_BY_TIME || isinf(search->best_cost) ? search->root.values : search->best);
    struct tree_result result =
        tree_search(&(struct tree_request){.reduction = &reduction,
                                           .basis = basis,
                                           .experience = &search->experience,
                                           .effort = &search->effort,
                                           .order = order,
                                           .cutoff = fmin(search->cutoff, search->best_cost - improvement),
                                           .improvement = improvement,
                                           .work_limit = work_limit,
                                           .first_only = order == BRANCH_BY_TIME,
                                           .found = take_solution,
                                           .context = search});
    free(basis);
    reduction_release(&reduction);
    return result;
}

bool search_gap_closed(const struct search *search)
{
    return search->best_cost - search->bound <=
           fmax(search->settings->gap, 2 * IMPROVEMENT_SHARE) * search->cost_size;
}

void box_keep_choice(struct box *box, const struct model *model, const struct choice *choice, const double *values)
{
    double first = terms_sum(choice_side(model, choice, 0), choice->count[0], values);
    double second = terms_sum(choice_side(model, choice, 1), choice->count[1], values);
    if (fmax(first, second) > 1e-9)
        box_close_side(box, model, choice, first > second);
}

static enum lp_status solve_relaxation(struct search *search)
{
    int64_t work_before = search->effort.work;
    struct lp *lp = lp_create(search->model, &search->effort);
    enum lp_status status = lp_optimise(lp);
    bool solved = status == LP_OPTIMAL;
    size_t size = (size_t)search->model->column_count * sizeof(double);
    if (solved)
        search->bound = search->relaxed_cost = lp_objective(lp);
    search->relaxation_work = search->effort.work - work_before;
    if (solved && size) {
        memcpy(search->root.values, lp_values(lp), size);
        if (lp_duals(lp)) {
            memcpy(search->root.duals, lp_duals(lp), (size_t)search->model->row_count * sizeof(double));
            memcpy(search->root.reduced_costs, lp_reduced_costs(lp), size);
        }
    }
    lp_destroy(lp);
    return status;
}

static void start_at_best(const struct search *search, const struct reduction *held, const struct scaling *scaling,
                          struct lp *lp)
{
    double *values = NEW_ARRAY(double, held->model.column_count);
    for (int i = 0; i < held->model.column_count; i++)
        values[i] = search->original[held->parent_column[i]] / scaling->column[i];
    enum basis_status *basis = basis_guess(&held->model, values, NULL);
    lp_set_basis(lp, basis);
    free(basis);
    free(values);
}

/* The original rows' duals, with every integer and choice held as in the best solution. */
static bool find_duals(struct search *search, const struct column_index *index, bool elastic, double *duals)
{
    const struct model *model = search->base.parent;
    struct box box = box_of(model);
    for (int i = 0; i < model->column_count; i++)
        if (column_is_integer(&model->columns[i]) || (model->columns[i].kind == COLUMN_ELASTIC && !elastic))
            box.low[i] = box.high[i] = search->original[i];
    for (int i = 0; i < model->choice_count; i++)
        box_keep_choice(&box, model, &model->choices[i], search->original);
    struct reduction held;
    if (!reduction_create(&held, model, index, &box, REDUCE_COLUMNS))
        return false;
    struct scaling scaling = model_scale(&held.model);
    struct lp *lp = lp_create(&held.model, &search->effort);
    start_at_best(search, &held, &scaling, lp);
    const double *scaled = lp_optimise(lp) == LP_OPTIMAL ? lp_duals(lp) : NULL;
    for (int i = 0; scaled && i < held.model.row_count; i++)
        duals[held.parent_row[i]] = scaled[i] * scaling.row[i];
    bool found = scaled;
    lp_destroy(lp);
    scaling_release(&scaling);
    reduction_release(&held);
    return found;
}

static void finish(struct search *search, const struct column_index *index, bool elastic)
{
    double *duals = NEW_ARRAY(double, search->base.parent->row_count);
    search->effort.deadline_us = search->settings->deadline_us;
    search->report(search->context, search->original, NULL, search->bound);
    if (find_duals(search, index, elastic, duals))
        search->report(search->context, search->original, duals, search->bound);
    free(duals);
}

static void prepare(struct search *search)
{
    const struct model *model = search->model = &search->base.model;
    search->scaling = model_scale(&search->base.model);
    search->index = model_index_columns(model);
    search->experience = experience_create(model);
    search->root = restart_create(model);
    search->best = NEW_ARRAY(double, model->column_count);
    search->original = NEW_ARRAY(double, search->base.parent->column_count);
    search->step_count = search->owner_count = 0;
    for (const struct column *column = model->columns; column < model->columns + model->column_count; column++) {
        if (column->place.step >= search->step_count)
            search->step_count = column->place.step + 1;
        if (column->place.owner >= search->owner_count)
            search->owner_count = column->place.owner + 1;
    }
}

static void release(struct search *search)
{
    scaling_release(&search->scaling);
    column_index_release(&search->index);
    experience_release(&search->experience);
    reduction_release(&search->base);
    restart_release(&search->root);
    free(search->best);
    free(search->original);
}

static bool begin(struct search *search, const struct model *model, const struct column_index *index, bool elastic)
{
    struct box box = box_of(model);
    for (int i = 0; i < model->column_count && !elastic; i++)
        if (model->columns[i].kind == COLUMN_ELASTIC)
            box.high[i] = 0;
    if (!reduction_create(&search->base, model, index, &box, REDUCE_FULLY))
        return false;
    prepare(search);
    return true;
}

static bool attempt(struct search *search, const struct model *model, const struct column_index *index,
                    bool elastic)
{
    if (!begin(search, model, index, elastic))
        return false;
    int64_t began_us = clock_monotonic_us();
    if (solve_relaxation(search) == LP_OPTIMAL) {
        int64_t pricing_us = (clock_monotonic_us() - began_us) * 3 / 4;
        search_first_solution(search, elastic);
        if (isfinite(search->best_cost)) {
            search->effort.deadline_us -= pricing_us;
            search_improve(search);
            finish(search, index, elastic);
        }
    }
    release(search);
    return isfinite(search->best_cost);
}

static struct search new_search(const struct search_settings *settings, search_report *report, void *context)
{
    return (struct search){.settings = settings,
                           .effort = {.deadline_us = settings->deadline_us, .work_limit = settings->work_limit},
                           .report = report,
                           .context = context,
                           .best_cost = INFINITY,
                           .cutoff = INFINITY};
}

bool search_run(const struct model *model, const struct search_settings *settings, search_report *report,
                void *context)
{
    struct search search = new_search(settings, report, context);
    struct column_index index = model_index_columns(model);
    bool found = attempt(&search, model, &index, false) || attempt(&search, model, &index, true);
    column_index_release(&index);
    return found;
}

static double prove(struct search *search, const struct proof_settings *proof)
{
    enum lp_status status = solve_relaxation(search);
    if (status != LP_OPTIMAL)
        return status == LP_INFEASIBLE ? INFINITY : -INFINITY;
    if (search->bound >= proof->cutoff)
        return search->bound;
    if (search->settings->work_limit)
        search_first_solution(search, false);
    if (isfinite(search->best_cost))
        search_improve(search);
    if (search_gap_closed(search) || (!proof->work_limit && isfinite(search->best_cost)))
        return search->bound;
    struct box box = box_of(search->model);
    search->cutoff = proof->cutoff;
    search->effort.work_limit = INT64_MAX;
    int64_t work_limit = proof->work_limit ? proof->work_limit : search->settings->work_limit;
    return fmax(search->bound, search_box(search, &box, BRANCH_BY_BOUND, work_limit).bound);
}

double search_prove(const struct model *model, const struct search_settings *settings,
                    const struct proof_settings *proof, search_report *report, void *context)
{
    struct search search = new_search(settings, report, context);
    struct column_index index = model_index_columns(model);
    double bound = INFINITY;
    if (begin(&search, model, &index, false)) {
        bound = prove(&search, proof);
        release(&search);
    }
    column_index_release(&index);
    return bound;
}
