/* Islands: a machine that holds each one, and room on what forms it. Private to milp/model/. */
#ifndef RHEMS_MILP_MODEL_ISLANDS_H
#define RHEMS_MILP_MODEL_ISLANDS_H

#include "milp/model/builder.h"

void write_islands(struct formulation *f);

#endif
