/* The tables of the sizing report, which the text and the HTML page share. Private to tools/design/. */
#ifndef RHEMS_TOOLS_DESIGN_TABLES_H
#define RHEMS_TOOLS_DESIGN_TABLES_H

#include "tools/design/report.h"
#include "tools/report/table.h"

/* In the order in which they are shown. */
enum design_table {
    /* These give the answer. */
    DESIGN_TABLE_BUILD,
    DESIGN_TABLE_SAVING,
    DESIGN_TABLE_COST,
    DESIGN_TABLE_ENERGY,
    DESIGN_TABLE_RUNNERS_UP,
    /* These say how it was found. */
    DESIGN_TABLE_PERIODS,
    DESIGN_TABLE_AGGREGATION_ERROR,
    DESIGN_TABLE_SEARCH,
    DESIGN_TABLE_COUNT
};

/* Returns DESIGN_TABLE_COUNT tables. */
struct text_table *design_tables_create(struct arena *arena, const struct design_report *report);

#endif
