/* The primal heuristic, which turns the master's proposal into an incumbent. It fixes the discrete choices, finds a
 * schedule for each period alone, and then fits the continuous sizes to those schedules.
 * Private to milp/design/. */
#ifndef RHEMS_MILP_DESIGN_SUBPROBLEMS_SCHEDULING_H
#define RHEMS_MILP_DESIGN_SUBPROBLEMS_SCHEDULING_H

#include "milp/design/incumbents.h"
#include "milp/design/subproblems/proposal.h"

/* Submits what it finds to the incumbents. Returns the lowest verified cost, or INFINITY if it found nothing. */
double schedule_design(struct sizing_run *run, const struct proposal *proposal, int64_t work);

#endif
