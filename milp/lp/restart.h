/* A warm start for a model that is presolved differently each time. A basis does not survive that, so the last
 * solution is kept instead, and a basis is guessed from it. */
#ifndef RHEMS_MILP_LP_RESTART_H
#define RHEMS_MILP_LP_RESTART_H

#include "milp/lp/reduce.h"
#include "milp/lp/solver.h"

/* By the columns and rows of the model before presolve. */
struct restart {
    double *values, *reduced_costs, *duals;
};

struct restart restart_create(const struct model *parent);
void restart_release(struct restart *warm_start);

/* Saves the solution of the presolved model. Call it after LP_OPTIMAL. */
void restart_note(struct restart *warm_start, const struct reduction *presolved, struct lp *lp);

/* A basis for the presolved model, to be freed, that suits the saved duals and `parent_values`. */
enum basis_status *restart_basis(const struct restart *warm_start, const struct reduction *presolved,
                                 const double *parent_values);

#endif
