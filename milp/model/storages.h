/* Storage: its level from step to step, its direction, and the levels that it must reach. Private to milp/model/.
 */
#ifndef RHEMS_MILP_MODEL_STORAGES_H
#define RHEMS_MILP_MODEL_STORAGES_H

#include "milp/model/builder.h"

void write_storages(struct formulation *f);

/* Adds factor x (discharge - charge). */
void add_storage_power(struct formulation *f, int storage, int t, double factor);

/* Adds factor x the net power in the direction. */
void add_storage_flow(struct formulation *f, int storage, enum storage_direction direction, int t, double factor);

/* Adds factor x the level at the end of step t, which may be -1. */
void add_storage_level(struct formulation *f, int storage, int t, double factor);

/* Whether the model lets the storage charge and discharge at once. That only wastes energy, so it gains nothing
 * where the carrier may be dumped, has no reserve and does not regulate itself. */
bool storage_may_overlap(const struct formulation *f, int storage);

#endif
