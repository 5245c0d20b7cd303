/* Mixed-integer rounding (MIR) cuts on the balances: rows that every integer number of machines satisfies. Without
 * them, a study's relaxation runs a fraction of an oversized machine at full load, and takes it for the best in the
 * catalogue. Private to milp/model/. */
#ifndef RHEMS_MILP_MODEL_MIR_CUTS_H
#define RHEMS_MILP_MODEL_MIR_CUTS_H

#include "milp/model/builder.h"

/* For a study only. */
void write_mir_cuts(struct formulation *f);

#endif
