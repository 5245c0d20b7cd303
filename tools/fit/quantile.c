#include "tools/fit/quantile.h"

#include <math.h>
#include <stdlib.h>

#include "common/number.h"

double sorted_quantile(const double *values, int count, double share)
{
    return values[lround(share * (count - 1))];
}

double quantile_of(double *values, int count, double share)
{
    qsort(values, (size_t)count, sizeof *values, number_compare);

    return sorted_quantile(values, count, share);
}
