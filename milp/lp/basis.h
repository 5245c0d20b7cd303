/* A crash basis: a simplex basis guessed from a solution, so that a sub-model need not be solved from scratch.
 *
 * The simplex has a variable for the slack of each row, and then one for each column. Arrays use that order. */
#ifndef RHEMS_MILP_LP_BASIS_H
#define RHEMS_MILP_LP_BASIS_H

#include "milp/lp/model.h"

enum basis_status { BASIS_AT_LOW, BASIS_AT_HIGH, BASIS_BASIC };

/* Returns a status for each variable, to be freed; as many are basic as there are rows. Variables strictly between
 * their bounds enter first, then those marked in `likely_basic` (which may be NULL), then the remaining slacks. */
enum basis_status *basis_crash(const struct model *model, const double *values, const bool *likely_basic);

#endif
