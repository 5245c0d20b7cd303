/* A rough value for a kWh of each carrier, known before anything is solved: its price if it is traded, and
 * otherwise the lowest cost of making it. It scales penalties and values stored energy. Private to milp/problem/.
 */
#ifndef RHEMS_MILP_PROBLEM_CARRIER_VALUES_H
#define RHEMS_MILP_PROBLEM_CARRIER_VALUES_H

#include "milp/problem/problem.h"

void problem_add_carrier_values(struct problem *problem);

#endif
