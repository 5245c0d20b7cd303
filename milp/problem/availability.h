/* When each machine must be off or on, and which of its revisions fall due in the horizon.
 * Private to milp/problem/. */
#ifndef RHEMS_MILP_PROBLEM_AVAILABILITY_H
#define RHEMS_MILP_PROBLEM_AVAILABILITY_H

#include "milp/problem/problem.h"

void problem_add_availability(struct problem *problem);

#endif
