/* A study's findings as tables and sentences, which the terminal and the page share. Private to tools/design/. */
#ifndef RHEMS_TOOLS_DESIGN_TABLES_H
#define RHEMS_TOOLS_DESIGN_TABLES_H

#include "tools/design/report.h"
#include "tools/report/table.h"

enum { DESIGN_TABLES = 7 };

struct findings {
    struct arena arena;
    const char *headline, **warnings;
    int warning_count;
    struct text_table tables[DESIGN_TABLES];
};

/* `findings` starts as {0}, and its arena is to be released. */
void findings_write(struct findings *findings, const struct design_report *report);

/* "1 turbine, 3 boiler" */
const char *design_summary(struct arena *arena, const struct study *study, const struct design *design);

/* warnings.c */
void findings_warn(struct findings *findings, const struct design_report *report);

/* "heat falls short by up to ..." */
const char *shortfall_text(struct arena *arena, const struct site *site, const struct annual *annual, int carrier);

#endif
