/* Splits text into rows of cells, following RFC 4180. The text is changed in place, and the cells point into it.
 * Start with {.cursor = text, .separator = ','}. */
#ifndef RHEMS_CONFIG_DATA_CSV_H
#define RHEMS_CONFIG_DATA_CSV_H

#include <stdbool.h>

#include "config/data/table.h"

struct csv {
    char *cursor;
    char separator;
    int lines_read;

    /* The row that was read last. */
    int line;
    int count;                      /* may exceed TABLE_MAX_COLUMNS; further cells are not kept */
    char *cells[TABLE_MAX_COLUMNS]; /* without quotation marks and surrounding spaces */
    bool open_quote;                /* The text ended inside quotation marks. */
};

/* Skips rows whose cells are all empty. Returns false at the end of the text. */
bool csv_next_row(struct csv *csv);

/* How many cells of the row are in `cells`. */
static inline int csv_kept_count(const struct csv *row)
{
    return row->count < TABLE_MAX_COLUMNS ? row->count : TABLE_MAX_COLUMNS;
}

/* Returns "" if `row` is NULL or has no such cell. */
static inline const char *csv_cell(const struct csv *row, int cell)
{
    if (!row || cell < 0 || cell >= csv_kept_count(row))
        return "";
    return row->cells[cell];
}

#endif
