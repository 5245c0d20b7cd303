/* The tables of a fit's report. */
#ifndef RHEMS_TOOLS_FIT_OUTPUT_TABLES_H
#define RHEMS_TOOLS_FIT_OUTPUT_TABLES_H
#include "tools/fit/fit.h"
#include "tools/report/table.h"

/* How many rows were fitted, held out, and ignored for each cause. */
struct text_table rows_table(const struct fit *fit);

struct text_table errors_table(const struct fit *fit);

/* The temperatures that were tried. It is empty if there were none. */
struct text_table temperatures_table(const struct fit *fit);

/* The measurements by bands of output, beside both curves for the same rows. */
struct text_table points_table(const struct fit *fit);

#endif
