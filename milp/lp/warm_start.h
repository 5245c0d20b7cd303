/* A warm start for a model that is presolved differently each time. A basis does not survive that, so the last
 * solution is kept instead, and a basis is guessed from it. */
#ifndef RHEMS_MILP_LP_WARM_START_H
#define RHEMS_MILP_LP_WARM_START_H

#include "milp/lp/presolve.h"
#include "milp/lp/solver.h"

/* By the columns and rows of the model before presolve. */
struct warm_start {
    double *values, *reduced_costs, *duals;
};

struct warm_start warm_start_create(const struct model *parent);
void warm_start_release(struct warm_start *warm_start);

/* Saves the solution of the presolved model. Call it after LP_OPTIMAL. */
void warm_start_save(struct warm_start *warm_start, const struct presolved *presolved, struct lp *lp);

/* A basis for the presolved model, to be freed, that suits the saved duals and `parent_values`. */
enum basis_status *warm_start_basis(const struct warm_start *warm_start, const struct presolved *presolved,
                                    const double *parent_values);

#endif
