/* A plan as one page: each carrier's stacked schedule, store levels, prices, machine states and costs. */
#ifndef RHEMS_TOOLS_REPORT_PLAN_HTML_H
#define RHEMS_TOOLS_REPORT_PLAN_HTML_H

#include "milp/plan.h"

void plan_write_html(const struct plan *plan, FILE *out);

#endif
