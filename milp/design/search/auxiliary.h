/* The periods' auxiliary problems, taken in the order of how often each has ruled a design out, and as many at once
 * as there are threads. Private to milp/design/search/. */
#ifndef RHEMS_MILP_DESIGN_SEARCH_AUXILIARY_H
#define RHEMS_MILP_DESIGN_SEARCH_AUXILIARY_H

#include "milp/design/search/master.h"
#include "milp/design/search/worker.h"

struct auxiliary;

/* Solves the global problems, and fills `floors` with the least that each period can cost with any design. */
struct auxiliary *auxiliary_create(const struct contest *contest, double *floors);

/* Each takes the master's solution, and returns by how much the periods' costs were found to be higher: INFINITY if
 * one cannot be served. Each stops once that is `enough`. */

/* With operation relaxed. The cuts hold for all designs, and go to the master. */
double auxiliary_relaxed(struct auxiliary *auxiliary, struct master *master, const double *values, double enough);

/* With the operation of the proposal's family whole. These cuts too go to the master. */
double auxiliary_family(struct auxiliary *auxiliary, struct master *master, const struct proposal *proposal,
                        double enough, int64_t work);

/* With operation whole. The cuts hold within the proposal's box, and go on the front of `cuts`. */
double auxiliary_local(struct auxiliary *auxiliary, const struct proposal *proposal, double enough, int64_t work,
                       struct cut **cuts);

#endif
