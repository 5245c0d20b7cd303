/* Follows one machine through the plan, step by step: its starts and stops, curves, ramps and revisions. It adds
 * the machine's own costs on the way. Private to milp/verify/. */
#ifndef RHEMS_MILP_VERIFY_MACHINES_H
#define RHEMS_MILP_VERIFY_MACHINES_H

#include "milp/verify/audit.h"

void audit_machine(struct audit *audit, int machine);

#endif
