/* What the text report and the HTML report both say about a plan. Private to tools/report/. */
#ifndef RHEMS_TOOLS_REPORT_PLAN_SUMMARY_H
#define RHEMS_TOOLS_REPORT_PLAN_SUMMARY_H

#include "milp/plan.h"
#include "tools/report/table.h"

/* One line with the plan's cost, how near that is to the optimum, and how long planning took. */
const char *plan_headline(struct arena *arena, const struct plan *plan);

/* Says which soft constraint the plan violates, by how much, and when. */
const char *rule_violation_text(struct arena *arena, const struct plan *plan,
                                const struct rule_violation *violation);

/* Each start and stop, with its reason. */
struct text_table plan_changes_table(struct arena *arena, const struct plan *plan);

struct text_table plan_costs_table(struct arena *arena, const struct plan *plan);

enum machine_activity { ACTIVITY_STOPPED, ACTIVITY_RUNNING, ACTIVITY_OUT_OF_SERVICE };

/* What the plan has the machine do in step `t`. */
enum machine_activity machine_activity(const struct plan *plan, int machine, int t);

#endif
