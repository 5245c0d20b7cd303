/* Checks one storage through the plan: its power, its level, its range and its targets. Private to milp/verify/. */
#ifndef RHEMS_MILP_VERIFY_STORAGES_H
#define RHEMS_MILP_VERIFY_STORAGES_H

#include "milp/verify/audit.h"

void audit_storage(struct audit *audit, int storage);

/* The most that the storage may take or give all through step t, at the levels that the plan passes through. */
double audit_allowed_power_kw(const struct audit *audit, int storage, enum storage_direction direction, int t);

#endif
