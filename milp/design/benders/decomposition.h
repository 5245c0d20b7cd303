/* Solves a study by hierarchical Benders decomposition (branch and Benders cut).
 *
 * A master problem chooses the design, by branch and bound. With the design fixed, the periods are independent
 * subproblems, whose cuts teach the master what operation costs. The subproblems form levels that are ever more
 * exact and more expensive; enum sizing_level lists them. The node with the lowest bound is always next, and gets
 * the cheapest level that could raise its bound. So no work is spent on a design that the final bound excludes.
 * Private to milp/design/. */
#ifndef RHEMS_MILP_DESIGN_BENDERS_DECOMPOSITION_H
#define RHEMS_MILP_DESIGN_BENDERS_DECOMPOSITION_H

#include "milp/design/incumbents.h"

/* Searches until the gap is proven or the time is up, and then briefly for runners-up. It does not free its memory,
 * so it must run in a process of its own. */
void decomposition_solve(struct sizing_run *run);

#endif
