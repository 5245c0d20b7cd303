/* Hot, warm and cold starts, and the daily limit on starts. Both apply only to groups of one machine.
 * Private to milp/model/. */
#ifndef RHEMS_MILP_MODEL_MACHINES_STARTS_H
#define RHEMS_MILP_MODEL_MACHINES_STARTS_H

#include "milp/model/builder.h"

void write_starts(struct formulation *f, const struct group *group);

#endif
