/* Writes a model for other solvers, in free MPS format. */
#ifndef RHEMS_MILP_LP_MPS_H
#define RHEMS_MILP_LP_MPS_H

#include <stdio.h>

#include "milp/lp/model.h"

/* This changes the model: each disjunction becomes a binary and two rows. The fixed cost becomes a column fixed at
 * 1, because solvers disagree on the sign of an objective constant. */
void mps_write(struct model *model, bool with_elastic, FILE *out);

#endif
