/* Remembers the last solution of a model that is reduced differently each time, to start the next one near it. */
#ifndef RHEMS_MILP_LP_RESTART_H
#define RHEMS_MILP_LP_RESTART_H

#include "milp/lp/reduce.h"
#include "milp/lp/solver.h"

/* By the parent's columns and rows. */
struct restart {
    double *values, *reduced_costs, *duals;
};

struct restart restart_create(const struct model *parent);
void restart_release(struct restart *restart);

/* After LP_OPTIMAL. */
void restart_note(struct restart *restart, const struct reduction *reduction, struct lp *lp);

/* A basis, to be freed, that suits the remembered prices and `values`. */
enum basis_status *restart_basis(const struct restart *restart, const struct reduction *reduction,
                                 const double *values);

#endif
