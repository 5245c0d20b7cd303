#include "milp/lp/warm_start.h"

#include <stdlib.h>

#include "common/memory.h"

struct warm_start warm_start_create(const struct model *parent)
{
    return (struct warm_start){.values = NEW_ARRAY(double, parent->column_count),
                               .reduced_costs = NEW_ARRAY(double, parent->column_count),
                               .duals = NEW_ARRAY(double, parent->row_count)};
}

void warm_start_release(struct warm_start *warm_start)
{
    free(warm_start->values);
    free(warm_start->reduced_costs);
    free(warm_start->duals);
}

void warm_start_save(struct warm_start *warm_start, const struct presolved *presolved, struct lp *lp)
{
    const double *values = lp_values(lp);
    const double *duals = lp_duals(lp);
    const double *reduced_costs = lp_reduced_costs(lp);

    for (int i = 0; i < presolved->model.column_count; i++) {
        int column = presolved->parent_column[i];
        warm_start->values[column] = values[i];
        warm_start->reduced_costs[column] = duals ? reduced_costs[i] : 0;
    }
    if (!duals)
        return;

    for (int i = 0; i < presolved->model.row_count; i++)
        warm_start->duals[presolved->parent_row[i]] = duals[i];
}

enum basis_status *warm_start_basis(const struct warm_start *warm_start, const struct presolved *presolved,
                                    const double *parent_values)
{
    const struct model *model = &presolved->model;
    double *values = NEW_ARRAY(double, model->column_count);
    bool *likely_basic = NEW_ARRAY(bool, model->row_count + model->column_count);

    /* By complementary slackness, a basic variable has a dual or reduced cost of zero. */
    for (int i = 0; i < model->row_count; i++)
        likely_basic[i] = warm_start->duals[presolved->parent_row[i]] == 0;
    for (int i = 0; i < model->column_count; i++) {
        int column = presolved->parent_column[i];
        values[i] = parent_values[column];
        likely_basic[model->row_count + i] = warm_start->reduced_costs[column] == 0;
    }

    enum basis_status *basis = basis_crash(model, values, likely_basic);
    free(values);
    free(likely_basic);
    return basis;
}
