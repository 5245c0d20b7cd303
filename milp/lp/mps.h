/* Writes a model for other solvers, in free MPS. */
#ifndef RHEMS_MILP_LP_MPS_H
#define RHEMS_MILP_LP_MPS_H

#include <stdio.h>

#include "milp/lp/model.h"

/* First turns each of the model's choices into a binary and two rows. Elastic columns are left out unless asked
 * for. The fixed cost is a column fixed at 1, since solvers disagree on the sign of an objective constant. */
void mps_write(struct model *model, bool elastic, FILE *out);

#endif
