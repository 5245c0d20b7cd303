#include "milp/lp/restart.h"

#include <stdlib.h>

#include "common/memory.h"

struct restart restart_create(const struct model *parent)
{
    return (struct restart){NEW_ARRAY(double, parent->column_count), NEW_ARRAY(double, parent->column_count),
                            NEW_ARRAY(double, parent->row_count)};
}

void restart_release(struct restart *restart)
{
    free(restart->values);
    free(restart->reduced_costs);
    free(restart->duals);
}

void restart_note(struct restart *restart, const struct reduction *reduction, struct lp *lp)
{
    const double *values = lp_values(lp), *duals = lp_duals(lp), *reduced_costs = lp_reduced_costs(lp);
    for (int i = 0; i < reduction->model.column_count; i++) {
        restart->values[reduction->parent_column[i]] = values[i];
        restart->reduced_costs[reduction->parent_column[i]] = duals ? reduced_costs[i] : 0;
    }
    for (int i = 0; duals && i < reduction->model.row_count; i++)
        restart->duals[reduction->parent_row[i]] = duals[i];
}

enum basis_status *restart_basis(const struct restart *restart, const struct reduction *reduction,
                                 const double *values)
{
    const struct model *model = &reduction->model;
    double *own = NEW_ARRAY(double, model->column_count);
    bool *likely = NEW_ARRAY(bool, model->row_count + model->column_count);
    for (int i = 0; i < model->row_count; i++)
        likely[i] = restart->duals[reduction->parent_row[i]] == 0;
    for (int i = 0; i < model->column_count; i++) {
        own[i] = values[reduction->parent_column[i]];
        likely[model->row_count + i] = restart->reduced_costs[reduction->parent_column[i]] == 0;
    }
    enum basis_status *basis = basis_guess(model, own, likely);
    free(own);
    free(likely);
    return basis;
}
