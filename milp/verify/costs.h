/* Works out what a plan costs, from its schedule alone. Private to milp/verify/. */
#ifndef RHEMS_MILP_VERIFY_COSTS_H
#define RHEMS_MILP_VERIFY_COSTS_H

#include "milp/verify/audit.h"

/* Adds every cost but the machines' own, which audit_machine() adds. The machines must have passed that check. */
void audit_costs(struct audit *audit);

#endif
