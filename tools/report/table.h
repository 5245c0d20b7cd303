/* A titled table of text, for a terminal or a page. */
#ifndef RHEMS_TOOLS_REPORT_TABLE_H
#define RHEMS_TOOLS_REPORT_TABLE_H

#include <stdbool.h>
#include <stdio.h>

#include "common/memory.h"

struct text_table {
    struct arena *arena;
    const char *title, *note; /* `note` may be NULL */
    int width;
    unsigned text_columns; /* a bit for each that is set to the left, beside the first */
    bool ends_in_total;
    const char **cells; /* row after row; the first is the heading */
    int cell_count;
};

void table_cell(struct text_table *table, const char *format, ...) PRINTF_LIKE(2);

/* A table with only its heading is left out. */
void table_write_text(const struct text_table *table, FILE *out);
void table_write_html(const struct text_table *table, FILE *out);

/* "1,234,567" */
const char *grouped_digits(struct arena *arena, double value);

#endif
