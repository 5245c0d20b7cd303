/* Brings a model's coefficients near 1, so that one tolerance suits kilowatts and gigawatts alike. */
#ifndef RHEMS_MILP_LP_SCALE_H
#define RHEMS_MILP_LP_SCALE_H

#include "milp/lp/model.h"

/* original value = scaled value x column;  original dual = scaled dual x row. model_scale() takes powers of two, so
 * nothing is rounded. Integers and the objective's value keep their size. */
struct scaling {
    double *column, *row;
};

struct scaling model_scale(struct model *model);
void model_apply_scaling(struct model *model, const struct scaling *factors);
void scaling_release(struct scaling *scaling);

#endif
