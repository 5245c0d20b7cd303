#include "milp/design/benders/master.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/memory.h"
#include "milp/lp/scale.h"

/* A cut that is violated by less than this share of the period's cost counts as satisfied. */
#define CUT_TOLERANCE 1e-8

struct cut_row {
    struct cut *cut;
    double dual;
};

/* The pool grows to thousands of cuts, so they are added to the LP lazily. A solve begins with the cuts that were
 * binding in the last solve or are new, and then adds violated cuts until there are none. */
struct master {
    const struct model *design;
    const double *min_costs;
    int period_count;
    double cost_scale; /* the largest single cost in the problem */

    struct cut *pool;
    struct cut_row *rows;
    int row_count, row_capacity;
    long solve_number;

    double bound, *values;
};

struct master *master_create(const struct model *design, const double *min_costs, int period_count)
{
    double cost_scale = 1;
    for (int p = 0; p < period_count; p++)
        cost_scale = fmax(cost_scale, fabs(min_costs[p]));
    for (int i = 0; i < design->column_count; i++)
        cost_scale = fmax(cost_scale, fabs(design->columns[i].cost) * design->columns[i].high);

    struct master *master = NEW(struct master);
    *master = (struct master){.design = design,
                              .min_costs = min_costs,
                              .period_count = period_count,
                              .cost_scale = cost_scale,
                              .values = NEW_ARRAY(double, design->column_count + period_count)};
    return master;
}

void master_add_cut(struct master *master, struct cut *cut)
{
    cut->last_solve = master->solve_number;
    cut->next = master->pool;
    master->pool = cut;
}

static void add_to_lp(struct master *master, struct cut *cut)
{
    RESERVE(master->rows, master->row_capacity, master->row_count + 1);
    master->rows[master->row_count] = (struct cut_row){.cut = cut};
    master->row_count++;
    cut->in_lp = true;
}

/* above_floor - Σ slope x column >= constant - min_cost; a feasibility cut has neither above_floor nor min_cost */
static void add_cut_row(const struct master *master, const struct cut *cut, struct model *model)
{
    double lower_bound = cut->constant;

    if (cut->kind == OPTIMALITY_CUT) {
        model_add(model, master->design->column_count + cut->period, 1);
        lower_bound -= master->min_costs[cut->period];
    }

    for (int i = 0; i < cut->slope_count; i++)
        model_add(model, cut->slopes[i].column, -cut->slopes[i].factor);
    model_row(model, "cut", lower_bound, INFINITY);
}

/* minimise the design's cost + Σ (min_cost + above_floor) over the periods */
static struct model build_lp(const struct master *master, const struct bounds *bounds)
{
    int design_columns = master->design->column_count;
    struct model model = {0};

    model_append_columns(&model, master->design, 0, 1);
    for (int i = 0; i < design_columns; i++) {
        model.columns[i].low = bounds->low[i];
        model.columns[i].high = bounds->high[i];
    }

    for (int p = 0; p < master->period_count; p++) {
        model_column(&model, "above_floor", COLUMN_CONTINUOUS, 0, INFINITY, 1);
        model.fixed_cost += master->min_costs[p];
    }

    model_append_rows(&model, master->design, design_columns, 0);
    for (int i = 0; i < master->row_count; i++)
        add_cut_row(master, master->rows[i].cut, &model);
    return model;
}

/* The factor that brings a row's largest term to 1, once the columns are scaled. */
static double row_scale(const struct model *model, const struct row *row, const double *column_scales)
{
    const struct term *terms = &model->terms[row->first];
    double largest = 0;

    for (int i = 0; i < row->count; i++)
        largest = fmax(largest, fabs(terms[i].factor) * column_scales[terms[i].column]);
    if (largest == 0)
        return 1;
    return 1 / largest;
}

/* Costs are measured in the cost scale, and design columns in their ranges. */
static struct scaling scale_lp(const struct master *master, struct model *model)
{
    struct scaling scaling = {.column = NEW_ARRAY(double, model->column_count),
                              .row = NEW_ARRAY(double, model->row_count)};

    for (int i = 0; i < model->column_count; i++) {
        if (i < master->design->column_count)
            scaling.column[i] = fmax(1, master->design->columns[i].high);
        else
            scaling.column[i] = master->cost_scale;
        model->columns[i].cost /= master->cost_scale;
    }
    model->fixed_cost /= master->cost_scale;

    for (int i = 0; i < model->row_count; i++)
        scaling.row[i] = row_scale(model, &model->rows[i], scaling.column);

    model_apply_scaling(model, &scaling);
    return scaling;
}

/* Fills the values by column and the duals by row. Deep in the tree most columns are fixed, so it presolves. */
static enum lp_status presolve_and_solve(const struct model *model, double *values, double *duals)
{
    struct presolved presolved;
    struct bounds bounds = bounds_of(model);
    if (!presolve_model(&presolved, model, NULL, &bounds, PRESOLVE_FIXED_COLUMNS))
        return LP_INFEASIBLE;

    struct effort unlimited = {.deadline_us = INT64_MAX, .work_limit = INT64_MAX};
    struct lp *lp = lp_create(&presolved.model, &unlimited);
    enum lp_status status = lp_optimise(lp);

    const double *presolved_duals = NULL;
    if (status == LP_OPTIMAL) {
        presolved_duals = lp_duals(lp);
        postsolve_values(&presolved, lp_values(lp), values);
    }
    if (presolved_duals) {
        for (int i = 0; i < presolved.model.row_count; i++)
            duals[presolved.parent_row[i]] = presolved_duals[i];
    }

    lp_destroy(lp);
    presolved_release(&presolved);
    return status;
}

static void unscale_solution(struct master *master, const struct model *model, const struct scaling *scaling,
                             const double *duals)
{
    /* The bound comes from the duals, so that it is valid even if lp_solve's solution is slightly off. */
    struct pricing pricing = {.duals = duals, .cost_factor = 1};
    master->bound = master->cost_scale * model_lagrangian_bound(model, &pricing, NULL);

    for (int i = 0; i < model->column_count; i++) {
        master->values[i] *= scaling->column[i];

        /* lp_solve may give -0. It becomes 0, because solutions are later compared byte by byte. */
        if (master->values[i] == 0)
            master->values[i] = 0;
    }
    for (int p = 0; p < master->period_count; p++)
        master->values[master->design->column_count + p] += master->min_costs[p];

    for (int i = 0; i < master->row_count; i++) {
        int row = master->design->row_count + i;
        master->rows[i].dual = master->cost_scale * duals[row] * scaling->row[row];
    }
}

static enum lp_status solve_lp(struct master *master, const struct bounds *bounds)
{
    struct model model = build_lp(master, bounds);
    struct scaling scaling = scale_lp(master, &model);
    double *duals = NEW_ARRAY(double, model.row_count);

    enum lp_status status = presolve_and_solve(&model, master->values, duals);
    if (status == LP_OPTIMAL)
        unscale_solution(master, &model, &scaling, duals);

    free(duals);
    scaling_release(&scaling);
    model_release(&model);
    return status;
}

/* It is positive if the last solution violates the cut. */
static double violation_of(const struct master *master, const struct cut *cut)
{
    double cost = 0;

    if (cut->kind == OPTIMALITY_CUT)
        cost = master->values[master->design->column_count + cut->period];
    return cut_value(cut, master->values) - cost - CUT_TOLERANCE * (1 + fabs(cost));
}

/* Adds the most violated cut of each period and kind to the LP. Returns how many it added. */
static int add_violated_cuts(struct master *master)
{
    struct most_violated {
        struct cut *cut[CUT_KIND_COUNT];
        double violation[CUT_KIND_COUNT];
    } *by_period = NEW_ARRAY(struct most_violated, master->period_count);

    for (struct cut *cut = master->pool; cut; cut = cut->next) {
        if (cut->in_lp)
            continue;

        struct most_violated *worst = &by_period[cut->period];
        double violation = violation_of(master, cut);
        if (violation > worst->violation[cut->kind]) {
            worst->cut[cut->kind] = cut;
            worst->violation[cut->kind] = violation;
        }
    }

    int rows_before = master->row_count;
    for (int p = 0; p < master->period_count; p++)
        for (int kind = 0; kind < CUT_KIND_COUNT; kind++)
            if (by_period[p].cut[kind])
                add_to_lp(master, by_period[p].cut[kind]);

    free(by_period);
    return master->row_count - rows_before;
}

enum lp_status master_solve(struct master *master, const struct bounds *bounds, struct cut *local_cuts)
{
    master->row_count = 0;
    for (struct cut *cut = master->pool; cut; cut = cut->next)
        if (cut->last_solve == master->solve_number)
            add_to_lp(master, cut);
    for (struct cut *cut = local_cuts; cut; cut = cut->next)
        add_to_lp(master, cut);

    enum lp_status status = solve_lp(master, bounds);
    while (status == LP_OPTIMAL) {
        int added = add_violated_cuts(master);
        if (added == 0)
            break;
        status = solve_lp(master, bounds);
    }

    /* Without an optimum there are no duals to tell which cuts matter, so all are kept for the next solve. */
    master->solve_number++;
    for (int i = 0; i < master->row_count; i++) {
        struct cut_row *row = &master->rows[i];

        row->cut->in_lp = false;
        if (row->dual != 0 || status != LP_OPTIMAL)
            row->cut->last_solve = master->solve_number;
    }
    return status;
}

double master_bound(const struct master *master)
{
    return master->bound;
}

const double *master_values(const struct master *master)
{
    return master->values;
}

double master_aggregate_cut(const struct master *master, int period, double *slopes)
{
    double constant = 0;
    double optimality_weight = 0;
    memset(slopes, 0, (size_t)master->design->column_count * sizeof *slopes);

    for (int i = 0; i < master->row_count; i++) {
        const struct cut *cut = master->rows[i].cut;
        double dual = master->rows[i].dual;
        if (cut->period != period || dual <= 0)
            continue;

        constant += dual * cut->constant;
        for (int j = 0; j < cut->slope_count; j++)
            slopes[cut->slopes[j].column] += dual * cut->slopes[j].factor;
        if (cut->kind == OPTIMALITY_CUT)
            optimality_weight += dual;
    }

    /* The weights add up to 1 with that of the period's least cost, which acts as one more cut. */
    return constant + (1 - optimality_weight) * master->min_costs[period];
}
