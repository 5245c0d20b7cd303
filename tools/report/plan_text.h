/* A plan as text for a terminal: a table for each carrier, machine states, costs, and violated soft constraints. */
#ifndef RHEMS_TOOLS_REPORT_PLAN_TEXT_H
#define RHEMS_TOOLS_REPORT_PLAN_TEXT_H

#include "milp/plan.h"

void plan_write_text(const struct plan *plan, FILE *out);

#endif
