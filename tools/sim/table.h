/* The live table of `rhems sim`: the plant's true state, one row at a time. It shows only the first network, and it
 * leaves out columns that would make it too wide for a terminal. */
#ifndef RHEMS_TOOLS_SIM_TABLE_H
#define RHEMS_TOOLS_SIM_TABLE_H

#include "tools/sim/plant.h"

/* Rows are numbered from 0. The headings are printed before row 0, and again after each screenful. */
void sim_table_row(const struct site *site, const struct plant_view *view, int64_t row, bool with_seconds,
                   FILE *out);

#endif
