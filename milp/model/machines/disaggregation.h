/* Turns a group's counts and weights in a solution into a schedule for each of its machines.
 * Private to milp/model/. */
#ifndef RHEMS_MILP_MODEL_MACHINES_DISAGGREGATION_H
#define RHEMS_MILP_MODEL_MACHINES_DISAGGREGATION_H

#include "milp/model/builder.h"

/* The machines' entries in the plan must start as zeros. */
void disaggregate_group(const struct formulation *f, const struct group *group, const double *values,
                        struct plan *plan);

#endif
