/* The design and all periods as one MILP. It is exact but slow, so the decomposition uses it last, and only for a
 * branch in which the discrete choices are fixed. Every solution is submitted to the incumbents.
 * Private to milp/design/. */
#ifndef RHEMS_MILP_DESIGN_SUBPROBLEMS_JOINT_MILP_H
#define RHEMS_MILP_DESIGN_SUBPROBLEMS_JOINT_MILP_H

#include "milp/design/incumbents.h"
#include "milp/lp/presolve.h"

/* The joint MILP as a sub-MILP (see sub_milp.h). Afterwards `run->joint_shifts` locates each period's columns. */
struct model joint_milp_within(struct sizing_run *run, const struct bounds *bounds);

/* Looks for solutions of such a model. Returns the lowest verified cost, or INFINITY. */
double joint_milp_find_solutions(struct sizing_run *run, const struct model *joint, int64_t work);

/* The worker problem: solves the joint MILP within the bounds. Returns a lower bound on the cost there. */
double joint_milp_solve_branch(struct sizing_run *run, const struct bounds *bounds, int64_t work);

/* Solves the whole study without the decomposition, until the gap is proven or the time is up. */
void joint_milp_solve_study(struct sizing_run *run);

#endif
