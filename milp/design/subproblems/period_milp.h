/* One period with integer operation, which gives a Lagrangian cut (a strengthened Benders cut). The period may pick
 * any design within the proposal's bounds, and is charged the master's slopes for it. The bound on that MILP is the
 * highest constant for which a cut with those slopes is valid. Private to milp/design/. */
#ifndef RHEMS_MILP_DESIGN_SUBPROBLEMS_PERIOD_MILP_H
#define RHEMS_MILP_DESIGN_SUBPROBLEMS_PERIOD_MILP_H

#include "milp/design/incumbents.h"
#include "milp/design/subproblems/cut.h"
#include "milp/design/subproblems/proposal.h"

/* Returns an optimality cut. The search stops once it has shown that the period costs `sufficient_gain` more than
 * the master thinks. Different periods may be solved in parallel.
 *
 * For a family, only the family's units are integer, and the cut holds for all designs. Otherwise the cut holds
 * only within the proposal's bounds, and its constant is INFINITY if no design there can serve the period. */
struct cut *period_milp_cut(const struct sizing_run *run, const struct proposal *proposal, int period,
                            double sufficient_gain, int64_t work);

#endif
