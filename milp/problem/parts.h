/* The stages of problem_create(), in the order they run. Private to milp/problem/. */
#ifndef RHEMS_MILP_PROBLEM_PARTS_H
#define RHEMS_MILP_PROBLEM_PARTS_H

#include "milp/problem/problem.h"

void problem_add_duties(struct problem *problem);
void problem_restrict_flows(struct problem *problem);
void problem_restrict_storages(struct problem *problem);
void problem_bound_trade(struct problem *problem);
void problem_add_billing(struct problem *problem, bool live);
void problem_value_carriers(struct problem *problem);
void problem_add_storages(struct problem *problem, bool live);

#endif
