/* A plan as an HTML page: the schedule of each carrier, storage levels, prices, machine states and costs. */
#ifndef RHEMS_TOOLS_REPORT_PLAN_HTML_H
#define RHEMS_TOOLS_REPORT_PLAN_HTML_H

#include "milp/plan.h"

void plan_write_html(const struct plan *plan, FILE *out);

#endif
