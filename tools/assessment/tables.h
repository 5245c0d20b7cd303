/* An assessment's tables, for a terminal or for the page. */
#ifndef RHEMS_TOOLS_ASSESSMENT_TABLES_H
#define RHEMS_TOOLS_ASSESSMENT_TABLES_H

#include "tools/assessment/assessment.h"
#include "tools/report/table.h"

struct assessment_tables {
    struct text_table *items;
    int count;
    int summary_count; /* the first ones are about the money, and come before the charts */
};

struct assessment_tables assessment_tables(struct arena *arena, const struct assessment *assessment);

/* The heading of a comparison's column. */
const char *comparison_words(enum saving_kind kind);

#endif
