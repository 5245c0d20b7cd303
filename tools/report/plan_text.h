/* A plan for the terminal: a table for each carrier, the machines' states, the costs and what gave way. */
#ifndef RHEMS_TOOLS_REPORT_PLAN_TEXT_H
#define RHEMS_TOOLS_REPORT_PLAN_TEXT_H

#include "milp/plan.h"

void plan_write_text(const struct plan *plan, FILE *out);

#endif
