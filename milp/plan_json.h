/* The plan as `rhems plan --json` prints it and the daemon publishes it. docs/commands.md lists the fields. */
#ifndef RHEMS_MILP_PLAN_JSON_H
#define RHEMS_MILP_PLAN_JSON_H

#include "common/json.h"
#include "milp/plan.h"

json_t *plan_json(const struct plan *plan);

#endif
