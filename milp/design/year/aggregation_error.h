/* Measures how well the weighted periods reproduce an input series over the year. */
#ifndef RHEMS_MILP_DESIGN_YEAR_AGGREGATION_ERROR_H
#define RHEMS_MILP_DESIGN_YEAR_AGGREGATION_ERROR_H

#include "milp/design/year/periods.h"

struct aggregation_error {
    double year_mean, year_peak;
    double periods_mean, periods_peak;
    double duration_error; /* the mean distance between the two duration curves / the year's mean absolute value */
};

/* The period set must have blocks. */
struct aggregation_error aggregation_error_of(const struct period_set *period_set, const struct profile *profile);

#endif
