/* Checks one step: the limits of networks, loads and renewables, and each carrier's energy balance.
 * Private to milp/verify/. */
#ifndef RHEMS_MILP_VERIFY_BALANCES_H
#define RHEMS_MILP_VERIFY_BALANCES_H

#include "milp/verify/audit.h"

void audit_balances(struct audit *audit, int t);

#endif
