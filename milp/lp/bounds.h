/* A copy of a model's column bounds. Tightening them selects a sub-model, and leaves the model as it is. */
#ifndef RHEMS_MILP_LP_BOUNDS_H
#define RHEMS_MILP_LP_BOUNDS_H

#include "milp/lp/model.h"

struct bounds {
    double *low, *high; /* by column */
};

struct bounds bounds_of(const struct model *model);
void bounds_release(struct bounds *bounds);

static inline void bounds_fix(struct bounds *bounds, int column, double value)
{
    bounds->low[column] = value;
    bounds->high[column] = value;
}

/* Sets to zero the side of the disjunction that `values` do not use. If they use neither, both stay free. */
void bounds_fix_disjunction(struct bounds *bounds, const struct model *model, const struct disjunction *disjunction,
                            const double *values);

#endif
