#include "milp/design/subproblems/period_lp.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/number.h"
#include "milp/design/subproblems/unit_pricing.h"
#include "milp/lp/scale.h"
#include "milp/lp/warm_start.h"

/* Costs are scaled so that lp_solve sees the study's cost scale as this number. */
#define SCALED_COST 1e3
/* Soft constraints are elastic, so that the LP always has a solution. A violation as large as a machine's output
 * costs this share of the cost scale. */
#define VIOLATION_PENALTY_SHARE 0.1
/* The LP may buy a higher peak than the master proposed, at this many times the price. */
#define PEAK_PRICE_MARKUP 1.5
/* With none of an asset, any steep slope would be a valid dual. With a trace of it, the slope is what the asset
 * would really save. */
#define TRACE_SHARE 1e-6

/* Smaller violations are rounding: of a scaled elastic column, and of a feasibility cut. */
#define ELASTIC_TOLERANCE 1e-8
#define FEASIBILITY_CUT_TOLERANCE 1e-6

struct period_lp {
    const struct study_models *models;
    int period;

    struct model model; /* scaled; it has the design's columns but not its rows */
    struct scaling scaling;
    double cost_factor; /* scaled cost = cost_factor x cost */

    struct unit_pricing *unit_pricing;
    struct effort effort;
    struct warm_start warm_start;

    /* These are from the last solve. */
    double *duals;
    bool used_elastic_columns;
};

enum objective {
    MINIMISE_COST_OF_ANY_DESIGN, /* the design is free, and no constraint may be violated */
    MINIMISE_COST,               /* with penalties for violations */
    MINIMISE_VIOLATION,          /* at any cost */
};

/* The study's models hold these columns at zero. */
static void restore_elastic_columns(struct model *model, const struct model *operation, int design_columns)
{
    for (int i = design_columns; i < model->column_count; i++) {
        if (operation->columns[i].kind == COLUMN_ELASTIC) {
            model->columns[i].kind = COLUMN_ELASTIC;
            model->columns[i].high = operation->columns[i].high;
        }
    }
}

struct period_lp *period_lp_create(const struct study_models *models, int period, double cost_scale,
                                   int64_t deadline_us)
{
    const struct period_model *period_model = &models->periods[period];
    const struct model *operation = formulation_model(period_model->formulation);
    int design_columns = models->design.column_count;

    struct period_lp *subproblem = NEW(struct period_lp);
    *subproblem = (struct period_lp){.models = models,
                                     .period = period,
                                     .cost_factor = SCALED_COST / cost_scale,
                                     .effort = {.deadline_us = deadline_us, .work_limit = INT64_MAX}};

    struct model *model = &subproblem->model;
    model_append_columns(model, &models->design, 0, 0);
    model_append_columns(model, &period_model->model, design_columns, subproblem->cost_factor);
    model_append_rows(model, operation, design_columns, 0);
    if (!models->minimises_shortfall)
        restore_elastic_columns(model, operation, design_columns);

    /* The penalty is set after scaling, when every column's unit is about the size of a machine. */
    subproblem->scaling = model_scale(model);
    for (int i = 0; i < model->column_count; i++)
        if (model->columns[i].kind == COLUMN_ELASTIC)
            model->columns[i].cost = VIOLATION_PENALTY_SHARE * SCALED_COST;

    subproblem->unit_pricing = unit_pricing_create(models->study, period_model, model, &subproblem->effort);
    subproblem->duals = NEW_ARRAY(double, model->row_count);
    subproblem->warm_start = warm_start_create(model);
    return subproblem;
}

static void set_objective(const struct period_lp *subproblem, struct presolved *presolved, enum objective objective)
{
    const struct study_models *models = subproblem->models;

    for (int i = 0; i < presolved->model.column_count; i++) {
        struct column *column = &presolved->model.columns[i];
        int original = presolved->parent_column[i];

        if (objective == MINIMISE_VIOLATION) {
            column->cost = column->kind == COLUMN_ELASTIC ? 1 : 0;
        } else if (objective == MINIMISE_COST && original < models->design.column_count) {
            /* The only design columns that are not fixed are peaks. */
            double price = PEAK_PRICE_MARKUP * models->peak_price[original];
            column->cost = price * subproblem->cost_factor * subproblem->scaling.column[original];
        }
    }
}

static void read_solution(struct period_lp *subproblem, const struct presolved *presolved, struct lp *lp)
{
    const double *duals = lp_duals(lp);
    if (!duals)
        return;

    for (int i = 0; i < presolved->model.row_count; i++)
        subproblem->duals[presolved->parent_row[i]] = duals[i];

    for (int i = 0; i < presolved->model.column_count; i++)
        if (presolved->model.columns[i].kind == COLUMN_ELASTIC && lp_values(lp)[i] > ELASTIC_TOLERANCE)
            subproblem->used_elastic_columns = true;
}

/* Uses up the bounds. The duals of the rows that presolve removes are zero. */
static enum lp_status solve_within(struct period_lp *subproblem, struct bounds *bounds, enum objective objective)
{
    memset(subproblem->duals, 0, (size_t)subproblem->model.row_count * sizeof(double));

    struct presolved presolved;
    if (!presolve_model(&presolved, &subproblem->model, NULL, bounds, PRESOLVE_FIXED_COLUMNS))
        return LP_INFEASIBLE;
    set_objective(subproblem, &presolved, objective);

    struct lp *lp = lp_create(&presolved.model, &subproblem->effort);
    if (objective != MINIMISE_COST_OF_ANY_DESIGN) {
        enum basis_status *basis =
            warm_start_basis(&subproblem->warm_start, &presolved, subproblem->warm_start.values);

        lp_set_basis(lp, basis);
        free(basis);
    }

    enum lp_status status = lp_optimise(lp);
    subproblem->used_elastic_columns = false;
    if (status == LP_OPTIMAL) {
        /* A solution that ignores costs would be a poor start for the next design. */
        if (objective != MINIMISE_VIOLATION)
            warm_start_save(&subproblem->warm_start, &presolved, lp);
        read_solution(subproblem, &presolved, lp);
    }

    lp_destroy(lp);
    presolved_release(&presolved);
    return status;
}

double period_lp_min_cost(struct period_lp *subproblem)
{
    const struct model *model = &subproblem->model;
    struct bounds bounds = bounds_of(model);
    for (int i = 0; i < model->column_count; i++)
        if (model->columns[i].kind == COLUMN_ELASTIC)
            bounds.high[i] = 0;

    enum lp_status status = solve_within(subproblem, &bounds, MINIMISE_COST_OF_ANY_DESIGN);
    if (status == LP_INFEASIBLE)
        return INFINITY;

    struct pricing pricing = {.duals = subproblem->duals, .cost_factor = 1};
    return model_lagrangian_bound(model, &pricing, NULL) / subproblem->cost_factor;
}

/* The cut is the Lagrangian bound of the duals, so it is valid even if they are not optimal. */
static struct cut *cut_from_duals(const struct period_lp *subproblem, enum benders_cut_kind kind,
                                  double cost_weight)
{
    const struct model *design = &subproblem->models->design;
    struct pricing pricing = {.duals = subproblem->duals, .open = design->column_count, .cost_factor = cost_weight};
    double *slopes = NEW_ARRAY(double, design->column_count);
    double constant = model_lagrangian_bound(&subproblem->model, &pricing, slopes);

    for (int i = 0; i < design->column_count; i++)
        slopes[i] /= subproblem->scaling.column[i] * subproblem->cost_factor;

    struct cut *cut = NULL;
    if (isfinite(constant))
        cut = cut_create(design, subproblem->period, kind, constant / subproblem->cost_factor, slopes);
    free(slopes);
    return cut;
}

/* Fixes the design columns at their values. Peaks may still rise. */
static struct bounds bounds_for_design(const struct period_lp *subproblem, const double *design_values)
{
    const struct study_models *models = subproblem->models;
    struct bounds bounds = bounds_of(&subproblem->model);

    for (int i = 0; i < models->design.column_count; i++) {
        double scaled_value = design_values[i] / subproblem->scaling.column[i];
        double min_value = fmax(bounds.low[i], TRACE_SHARE * bounds.high[i]);
        bool is_peak = isfinite(models->peak_price[i]);

        bounds.low[i] = clamp(scaled_value, min_value, bounds.high[i]);
        if (!is_peak)
            bounds.high[i] = bounds.low[i];
    }
    return bounds;
}

static struct cut *solve_for_cut(struct period_lp *subproblem, const double *design_values,
                                 enum benders_cut_kind kind)
{
    enum objective objective = kind == OPTIMALITY_CUT ? MINIMISE_COST : MINIMISE_VIOLATION;
    double cost_weight = kind == OPTIMALITY_CUT ? 1 : 0;

    struct bounds bounds = bounds_for_design(subproblem, design_values);
    unit_pricing_exclude_unbuilt(subproblem->unit_pricing, design_values, &bounds);
    enum lp_status status = solve_within(subproblem, &bounds, objective);
    if (status != LP_OPTIMAL)
        return NULL;

    unit_pricing_complete_duals(subproblem->unit_pricing, cost_weight, subproblem->duals);
    return cut_from_duals(subproblem, kind, cost_weight);
}

struct cut *period_lp_cut(struct period_lp *subproblem, const double *design_values)
{
    struct cut *optimality_cut = solve_for_cut(subproblem, design_values, OPTIMALITY_CUT);
    if (!subproblem->used_elastic_columns)
        return optimality_cut;

    /* A violation may only have been cheaper than the alternative. This solve shows whether it is unavoidable. */
    struct cut *feasibility_cut = solve_for_cut(subproblem, design_values, FEASIBILITY_CUT);
    if (feasibility_cut && cut_value(feasibility_cut, design_values) > FEASIBILITY_CUT_TOLERANCE) {
        free(optimality_cut);
        return feasibility_cut;
    }

    free(feasibility_cut);
    return optimality_cut;
}
