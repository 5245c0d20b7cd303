/* Tests on a curve's shape that show which adjacency conditions the model can leave out. Private to milp/model/. */
#ifndef RHEMS_MILP_MODEL_MACHINES_CONVEXITY_H
#define RHEMS_MILP_MODEL_MACHINES_CONVEXITY_H

#include "milp/model/builder.h"

/* Whether the weights may be on any points, neighbours or not. That is so if every mix lies on the curve, or if
 * cost alone keeps the weights on neighbours. */
bool any_mix_is_safe(const struct formulation *f, const struct curve_points *points, int t);

/* Whether a grid of points must be split into triangles. A flat cell whose main output is the same in both rows, as
 * with a bypass or a duct burner, is the same whichever way it is split. */
bool needs_triangulation(const struct curve_points *points);

#endif
