/* Typical days by k-means. Private to milp/design/year/. */
#ifndef RHEMS_MILP_DESIGN_YEAR_TYPICAL_H
#define RHEMS_MILP_DESIGN_YEAR_TYPICAL_H

#include "milp/design/year/timetable.h"

/* Adds periods, which are real days, and sets each block's stand-in. False, with an error, if there are too few
 * days without gaps. */
bool choose_typical_days(struct timetable *timetable, struct diagnostics *errors);

#endif
