/* The costs of the recorded dispatch that are on no network's bill: starts, upkeep, wear and incentives. */
#ifndef RHEMS_TOOLS_ASSESSMENT_OWN_COSTS_H
#define RHEMS_TOOLS_ASSESSMENT_OWN_COSTS_H

#include "tools/assessment/balance.h"

/* `export_kw` is by network, and `costs` by kind of cost. Each row is by quarter hour. */
void own_costs_count(const struct balances *balances, double *const *export_kw, double *const *costs);

#endif
