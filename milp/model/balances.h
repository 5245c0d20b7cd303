/* Each carrier's energy balance and spinning reserve, with the loads and renewables that enter the balance.
 * Private to milp/model/. */
#ifndef RHEMS_MILP_MODEL_BALANCES_H
#define RHEMS_MILP_MODEL_BALANCES_H

#include "milp/model/builder.h"

void write_balances(struct formulation *f);

#endif
