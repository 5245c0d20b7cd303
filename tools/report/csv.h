/* Writes CSV that is safe to open in a spreadsheet. */
#ifndef RHEMS_TOOLS_REPORT_CSV_H
#define RHEMS_TOOLS_REPORT_CSV_H

#include <stdio.h>

#include "milp/plan.h"

/* Writes one field. It is quoted where needed. If a spreadsheet would take it for a formula, it gets an apostrophe
 * in front. */
void csv_write_text(const char *text, FILE *out);

/* Writes a row for each step of the plan, with a column for each flow, price, storage level and machine. */
void plan_write_csv(const struct plan *plan, FILE *out);

#endif
