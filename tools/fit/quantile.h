/* Order statistics of an array. */
#ifndef RHEMS_TOOLS_FIT_QUANTILE_H
#define RHEMS_TOOLS_FIT_QUANTILE_H

/* The value below which this share of the values lies. It sorts them. There must be at least one, and no NAN. */
double quantile_of(double *values, int count, double share);

/* The same for values that are sorted already. */
double sorted_quantile(const double *values, int count, double share);

#endif
