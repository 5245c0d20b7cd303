/* Lets self-regulating machines run below their minimum load, where they cycle on and off by themselves.
 * Private to milp/problem/. */
#ifndef RHEMS_MILP_PROBLEM_CYCLING_H
#define RHEMS_MILP_PROBLEM_CYCLING_H

#include "milp/problem/problem.h"

/* Call this once the loads and renewables are known. */
void problem_add_cycling(struct problem *problem);

#endif
