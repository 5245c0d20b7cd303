/* Piecewise-linear curves, in the convex-combination form. Each point of a curve has a weight, and the weights sum
 * to the number of machines running. Adjacency conditions keep one machine's weights on one segment or triangle.
 * Private to milp/model/. */
#ifndef RHEMS_MILP_MODEL_MACHINES_PIECEWISE_H
#define RHEMS_MILP_MODEL_MACHINES_PIECEWISE_H

#include "milp/model/builder.h"

/* The group's modes and weights, and its running and energy costs. */
void write_curves(struct formulation *f, struct group *group);

void write_derating(struct formulation *f, const struct group *group);

/* Holds the main output at an operator's setpoint, as nearly as the curve and the ramps allow. */
void write_fixed_output(struct formulation *f, const struct group *group);

#endif
