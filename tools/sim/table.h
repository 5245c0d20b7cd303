/* The simulated plant as a table that grows by a row at a time. */
#ifndef RHEMS_TOOLS_SIM_TABLE_H
#define RHEMS_TOOLS_SIM_TABLE_H

#include "tools/sim/plant.h"

/* Prints the headings too, before row 0 and now and then after. */
void sim_table_row(const struct site *site, const struct plant_view *view, int64_t row, bool with_seconds,
                   FILE *out);

#endif
