/* CSV that is safe to open in a spreadsheet. */
#ifndef RHEMS_TOOLS_REPORT_CSV_H
#define RHEMS_TOOLS_REPORT_CSV_H

#include <stdio.h>

#include "milp/plan.h"

/* Quotes the text where needed, and puts an apostrophe before any that would be taken for a formula. */
void csv_write_text(const char *text, FILE *out);

/* One row a step; a column for each flow, level, price and machine. */
void plan_write_csv(const struct plan *plan, FILE *out);

#endif
