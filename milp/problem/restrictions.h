/* Applies open breakers and the operators' restrictions to the steps. Private to milp/problem/. */
#ifndef RHEMS_MILP_PROBLEM_RESTRICTIONS_H
#define RHEMS_MILP_PROBLEM_RESTRICTIONS_H

#include "milp/problem/problem.h"

/* For machines, networks, renewables and loads. */
void problem_restrict_flows(struct problem *problem);

/* Restrictions on storage become level targets. */
void problem_restrict_storages(struct problem *problem);

#endif
