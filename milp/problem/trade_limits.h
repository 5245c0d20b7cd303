/* Tightens each network's limits to the most that the plant could take or give. The limits are then finite, so the
 * model can use them as big-M values. Private to milp/problem/. */
#ifndef RHEMS_MILP_PROBLEM_TRADE_LIMITS_H
#define RHEMS_MILP_PROBLEM_TRADE_LIMITS_H

#include "milp/problem/problem.h"

void problem_limit_trade(struct problem *problem);

#endif
