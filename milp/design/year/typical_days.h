/* Chooses typical days by clustering the days of the year. Each typical day is a real day, the medoid of its
 * cluster. If the study asks for extremes, the day of each carrier's highest demand represents only itself.
 * Private to milp/design/year/. */
#ifndef RHEMS_MILP_DESIGN_YEAR_TYPICAL_DAYS_H
#define RHEMS_MILP_DESIGN_YEAR_TYPICAL_DAYS_H

#include "milp/design/year/periods.h"

/* Adds the typical days to the periods, and assigns each block to one of them. Returns false, with an error, if
 * too few days have complete data. */
bool typical_days_add(struct period_set *period_set, struct diagnostics *errors);

#endif
