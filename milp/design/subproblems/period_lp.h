/* The Benders subproblem: one period's operation as an LP, solved for design after design. Its duals give a cut.
 * Private to milp/design/. */
#ifndef RHEMS_MILP_DESIGN_SUBPROBLEMS_PERIOD_LP_H
#define RHEMS_MILP_DESIGN_SUBPROBLEMS_PERIOD_LP_H

#include "milp/design/study_models.h"
#include "milp/design/subproblems/cut.h"

struct period_lp;

/* `cost_scale` is roughly the most that any design could cost. The result lasts as long as the search's process. */
struct period_lp *period_lp_create(const struct study_models *models, int period, double cost_scale,
                                   int64_t deadline_us);

/* The least that the period can cost with any design, or INFINITY if no design can serve it. */
double period_lp_min_cost(struct period_lp *subproblem);

/* A cut that holds for every design, and is tight at these values of the design columns. It is a feasibility cut
 * if they cannot serve the period. NULL if lp_solve fails. */
struct cut *period_lp_cut(struct period_lp *subproblem, const double *design_values);

#endif
