/* Cut separation: solves the periods' subproblems at the master's solution, and collects the cuts that it violates.
 *
 * The *gain* of a cut is how much more the period costs than the master thought. A round stops as soon as its gains
 * are sufficient to prune the branch. So the periods that have pruned most often are solved first.
 * Private to milp/design/benders/. */
#ifndef RHEMS_MILP_DESIGN_BENDERS_SEPARATION_H
#define RHEMS_MILP_DESIGN_BENDERS_SEPARATION_H

#include "milp/design/benders/master.h"
#include "milp/design/incumbents.h"
#include "milp/design/subproblems/proposal.h"

struct separator;

/* Fills `min_costs` with the least that each period can cost with any design, or INFINITY if none can serve it.
 * The result lasts as long as the search's process. */
struct separator *separator_create(const struct sizing_run *run, double *min_costs);

/* Each function below runs one round, and returns the total gain. That is INFINITY if a period cannot be served. */

/* Solves the periods as LPs. The cuts hold for all designs, and go to the master. */
double separate_lp_cuts(struct separator *separator, struct master *master, const double *values,
                        double sufficient_gain);

/* Solves them with integer operation of the proposal's family. These cuts also go to the master. */
double separate_family_cuts(struct separator *separator, struct master *master, const struct proposal *proposal,
                            double sufficient_gain, int64_t work);

/* Solves them with integer operation of all units. The cuts hold only within the proposal's bounds, and are put at
 * the front of the list `local_cuts`. */
double separate_local_cuts(struct separator *separator, const struct proposal *proposal, double sufficient_gain,
                           int64_t work, struct cut **local_cuts);

#endif
