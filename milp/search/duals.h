/* Marginal prices for a MILP: the duals of the LP that is left when a solution's integers and disjunctions are
 * fixed. Private to milp/search/. */
#ifndef RHEMS_MILP_SEARCH_DUALS_H
#define RHEMS_MILP_SEARCH_DUALS_H

#include "milp/lp/solver.h"

/* Fills `duals`, by row, which must start as zeros. Without `elastic`, the elastic columns are fixed too. False if
 * the LP could not be solved. */
bool duals_with_integers_fixed(const struct model *model, const double *solution, bool elastic,
                               struct effort *effort, double *duals);

#endif
