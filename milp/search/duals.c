#include "milp/search/duals.h"

#include <stdlib.h>

#include "common/memory.h"
#include "milp/lp/presolve.h"
#include "milp/lp/scale.h"

static struct bounds fix_integers(const struct model *model, const double *solution, bool elastic)
{
    struct bounds bounds = bounds_of(model);

    for (int i = 0; i < model->column_count; i++) {
        const struct column *column = &model->columns[i];
        if (column_is_integer(column) || (column->kind == COLUMN_ELASTIC && !elastic))
            bounds_fix(&bounds, i, solution[i]);
    }
    for (int i = 0; i < model->disjunction_count; i++)
        bounds_fix_disjunction(&bounds, model, &model->disjunctions[i], solution);
    return bounds;
}

static void start_from_solution(struct lp *lp, const struct presolved *fixed, const struct scaling *scaling,
                                const double *solution)
{
    double *values = NEW_ARRAY(double, fixed->model.column_count);
    for (int i = 0; i < fixed->model.column_count; i++)
        values[i] = solution[fixed->parent_column[i]] / scaling->column[i];

    enum basis_status *basis = basis_crash(&fixed->model, values, NULL);
    lp_set_basis(lp, basis);

    free(basis);
    free(values);
}

bool duals_with_integers_fixed(const struct model *model, const double *solution, bool elastic,
                               struct effort *effort, double *duals)
{
    struct bounds bounds = fix_integers(model, solution, elastic);
    struct presolved fixed;
    if (!presolve_model(&fixed, model, NULL, &bounds, PRESOLVE_FIXED_COLUMNS))
        return false;

    struct scaling scaling = model_scale(&fixed.model);
    struct lp *lp = lp_create(&fixed.model, effort);
    start_from_solution(lp, &fixed, &scaling, solution);

    const double *scaled_duals = NULL;
    if (lp_optimise(lp) == LP_OPTIMAL)
        scaled_duals = lp_duals(lp);

    bool solved = scaled_duals != NULL;
    if (solved) {
        for (int i = 0; i < fixed.model.row_count; i++)
            duals[fixed.parent_row[i]] = scaled_duals[i] * scaling.row[i];
    }

    lp_destroy(lp);
    scaling_release(&scaling);
    presolved_release(&fixed);
    return solved;
}
