/* One column of numbers in a CSV file. Private to config/data/.
 *
 * A cell such as 1.234 cannot be interpreted alone. So the evidence for the decimal mark is collected while the
 * rows are read, and the mark is decided at the end. */
#ifndef RHEMS_CONFIG_DATA_CSV_COLUMN_H
#define RHEMS_CONFIG_DATA_CSV_COLUMN_H

#include "config/data/table.h"

enum { DECIMAL_MARK_COUNT = DECIMAL_COMMA + 1 };

/* The first cell with some property. It is kept for error messages. */
struct first_cell {
    const char *text; /* NULL: there has been none */
    int line;
};

static inline void first_cell_record(struct first_cell *first, const char *text, int line)
{
    if (!first->text)
        *first = (struct first_cell){text, line};
}

struct csv_column {
    double *values;                 /* by row; NULL if this is not a column of values */
    unsigned char *ambiguous_marks; /* by row, as in struct cell_number */

    struct first_cell invalid;
    struct first_cell proves[DECIMAL_MARK_COUNT];    /* by the mark that the cell proves */
    struct first_cell ambiguous[DECIMAL_MARK_COUNT]; /* by the mark that the cell has */
};

struct csv_column csv_column_create(struct arena *arena, int max_rows);

/* Stores the value of a cell. It is NAN if the cell is empty or not a number. The text must stay valid. */
void csv_column_read(struct csv_column *column, int row, const char *text, int line);

/* Decides the decimal mark of `columns[index]` from its own cells, or else from the other columns. Without any
 * evidence it is the point, unless `may_use_comma` is set. Returns DECIMAL_UNSTATED if it cannot be decided. */
enum decimal_mark csv_column_detect_mark(const struct csv_column *columns, int count, int index,
                                         bool may_use_comma);

/* Corrects the values whose ambiguous mark has turned out to separate thousands. */
void csv_column_apply_mark(struct csv_column *column, int row_count, enum decimal_mark mark);

/* Sets the fault of the finished series, if a cell is not a number or does not agree with the mark. */
void csv_column_set_fault(const struct csv_column *column, enum decimal_mark mark, struct arena *arena,
                          struct series *series);

#endif
