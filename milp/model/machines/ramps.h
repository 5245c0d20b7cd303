/* Ramp limits: how fast a machine's main output may move, while it runs, after a start and before a stop. A machine
 * whose ramps can bind is a group of one. Private to milp/model/. */
#ifndef RHEMS_MILP_MODEL_MACHINES_RAMPS_H
#define RHEMS_MILP_MODEL_MACHINES_RAMPS_H

#include "milp/model/builder.h"

void write_ramps(struct formulation *f, const struct group *group);

#endif
