/* Splits text into rows of cells, in place, following RFC 4180. */
#ifndef RHEMS_CONFIG_DATA_CSV_H
#define RHEMS_CONFIG_DATA_CSV_H

#include <stdbool.h>

#include "config/data/table.h"

struct csv {
    char *cursor;
    char separator;
    int lines_read;

    /* The row last read. Cells are unquoted and trimmed; `count` may exceed the cells kept. */
    int line, count;
    char *cells[TABLE_MAX_COLUMNS];
    bool open_quote;
};

/* Skips rows whose cells are all empty. False at the end of the text. */
bool csv_next_row(struct csv *csv);

#endif
