/* Averages the site's time series over each step: prices, limits, loads, renewables and operating conditions.
 * Private to milp/problem/. */
#ifndef RHEMS_MILP_PROBLEM_SAMPLING_H
#define RHEMS_MILP_PROBLEM_SAMPLING_H

#include "milp/problem/problem.h"

/* Adds an error for each series that has no value in some step. */
void problem_sample_series(struct problem *problem, const struct problem_request *request,
                           struct diagnostics *errors);

#endif
