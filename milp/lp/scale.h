/* Scaling brings a model's coefficients near 1, so that one tolerance suits kilowatts and gigawatts alike. */
#ifndef RHEMS_MILP_LP_SCALE_H
#define RHEMS_MILP_LP_SCALE_H

#include "milp/lp/model.h"

/* original value = scaled value x column;  original dual = scaled dual x row */
struct scaling {
    double *column, *row;
};

/* Scales the model in place, by powers of two so that nothing is rounded. Integer columns and the objective's value
 * keep their size. */
struct scaling model_scale(struct model *model);

/* Scales the model in place by the caller's factors. */
void model_apply_scaling(struct model *model, const struct scaling *scaling);

void scaling_release(struct scaling *scaling);

#endif
