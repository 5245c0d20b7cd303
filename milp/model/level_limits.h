/* A storage's power limits that depend on its level. Private to milp/model/.
 *
 * The level is split over the limit's straight segments, in the incremental form. Where the limit is concave,
 * filling the segments out of order only lowers it, so no integer is needed. Each convex corner takes a binary. */
#ifndef RHEMS_MILP_MODEL_LEVEL_LIMITS_H
#define RHEMS_MILP_MODEL_LEVEL_LIMITS_H

#include "milp/model/builder.h"

/* Call this after write_storages(). */
void write_level_limits(struct formulation *f);

bool has_level_limit(const struct formulation *f, int storage, enum storage_direction direction);

/* Adds factor x the limit at the end of step t, which may be -1. The storage must have such a limit. */
void add_level_limit(struct formulation *f, int storage, enum storage_direction direction, int t, double factor);

#endif
