/* Keeps units that are not built out of a period's LP. A design builds few of the units on offer, and the others
 * would make the LP twenty times slower. The cut still needs the duals of their rows. So each such unit is then
 * solved alone against the LP's prices, as in column generation, which shows what it would have earned.
 * Private to milp/design/subproblems/. */
#ifndef RHEMS_MILP_DESIGN_SUBPROBLEMS_UNIT_PRICING_H
#define RHEMS_MILP_DESIGN_SUBPROBLEMS_UNIT_PRICING_H

#include "milp/design/study_models.h"
#include "milp/lp/presolve.h"
#include "milp/lp/solver.h"

struct unit_pricing;

/* `model` has the period's columns, and its rows without the design's. It and `effort` must outlive the result. */
struct unit_pricing *unit_pricing_create(const struct site *study, const struct period_model *period,
                                         const struct model *model, struct effort *effort);

/* Call this before the LP is solved. It fixes at zero all columns of the units that the design does not build. */
void unit_pricing_exclude_unbuilt(struct unit_pricing *pricing, const double *design_values, struct bounds *bounds);

/* Call this afterwards. It fills in the duals of those units' rows. The model's costs count `cost_weight` times. */
void unit_pricing_complete_duals(struct unit_pricing *pricing, double cost_weight, double *duals);

#endif
