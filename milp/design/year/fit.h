/* How well a study's periods represent its year. */
#ifndef RHEMS_MILP_DESIGN_YEAR_FIT_H
#define RHEMS_MILP_DESIGN_YEAR_FIT_H

#include "milp/design/year/timetable.h"

struct fit {
    double year_mean, mean, year_peak, peak; /* of the year's data, and of the weighted periods */
    double duration_error; /* the mean distance between their duration curves, as a share of the year's mean size */
};

/* The timetable must have blocks. */
struct fit driver_fit(const struct timetable *timetable, const struct driver *driver);

#endif
