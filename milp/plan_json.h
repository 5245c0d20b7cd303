/* The plan as `rhems plan --json` prints it and the daemon publishes it. docs/commands.md lists the fields. */
#ifndef RHEMS_MILP_PLAN_JSON_H
#define RHEMS_MILP_PLAN_JSON_H

#include <jansson.h>

#include "milp/plan.h"

/* Enough for a gigawatt to the watt, without binary noise. */
#define JSON_STYLE (JSON_COMPACT | JSON_REAL_PRECISION(13))

json_t *plan_json(const struct plan *plan);

/* Rounded to so many decimals; null for NAN or infinity. */
json_t *json_rounded(double value, int decimals);
json_t *json_rounded_list(const double *values, int count, int decimals);

#endif
