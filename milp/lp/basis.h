/* Guesses a simplex basis from a solution, so that a model cut from a larger one need not be solved from nothing.
 */
#ifndef RHEMS_MILP_LP_BASIS_H
#define RHEMS_MILP_LP_BASIS_H

#include "milp/lp/model.h"

enum basis_status { BASIS_AT_LOW, BASIS_AT_HIGH, BASIS_BASIC };

/* Returns a status for each row and then each column, to be freed; as many are basic as there are rows. Whatever
 * lies inside its bounds is basic. Then come those marked `likely`, if any, by the same numbering, and then the
 * rows left over. */
enum basis_status *basis_guess(const struct model *model, const double *values, const bool *likely);

#endif
