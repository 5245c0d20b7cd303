/* Revisions: maintenance outages that the solver schedules. A machine with one due is a group of one.
 * Private to milp/model/. */
#ifndef RHEMS_MILP_MODEL_MACHINES_REVISIONS_H
#define RHEMS_MILP_MODEL_MACHINES_REVISIONS_H

#include "milp/model/builder.h"

void write_revisions(struct formulation *f, struct group *group);

#endif
