#include "config/data/csv_column.h"

#include <math.h>

#include "common/timestamp.h"
#include "config/data/numbers.h"

struct csv_column csv_column_create(struct arena *arena, int max_rows)
{
    return (struct csv_column){
        .values = ARENA_ARRAY(arena, double, max_rows),
        .ambiguous_marks = ARENA_ARRAY(arena, unsigned char, max_rows),
    };
}

void csv_column_read(struct csv_column *column, int row, const char *text, int line)
{
    struct cell_number number = cell_number_parse(text);

    column->values[row] = number.valid ? number.value : NAN;
    column->ambiguous_marks[row] = (unsigned char)number.ambiguous_mark;

    if (!number.valid)
        first_cell_record(&column->invalid, text, line);
    first_cell_record(&column->proves[number.proven_mark], text, line);
    first_cell_record(&column->ambiguous[number.ambiguous_mark], text, line);
}

/* If the column proves both marks, the earlier one applies, and the other is reported as a fault. */
static enum decimal_mark first_proven_mark(const struct csv_column *column)
{
    const struct first_cell *point = &column->proves[DECIMAL_POINT];
    const struct first_cell *comma = &column->proves[DECIMAL_COMMA];

    if (point->text && (!comma->text || point->line < comma->line))
        return DECIMAL_POINT;
    if (comma->text)
        return DECIMAL_COMMA;
    return DECIMAL_UNSTATED;
}

/* A column that also has other text is not evidence. */
static bool any_column_proves(const struct csv_column *columns, int count, enum decimal_mark mark)
{
    for (int i = 0; i < count; i++) {
        if (columns[i].proves[mark].text && !columns[i].invalid.text)
            return true;
    }
    return false;
}

enum decimal_mark csv_column_detect_mark(const struct csv_column *columns, int count, int index, bool may_use_comma)
{
    const struct csv_column *column = &columns[index];
    enum decimal_mark own_mark = first_proven_mark(column);
    if (own_mark != DECIMAL_UNSTATED)
        return own_mark;

    bool others_use_point = any_column_proves(columns, count, DECIMAL_POINT);
    bool others_use_comma = any_column_proves(columns, count, DECIMAL_COMMA);
    if (others_use_point && others_use_comma)
        return DECIMAL_UNSTATED;
    if (others_use_point)
        return DECIMAL_POINT;
    if (others_use_comma)
        return DECIMAL_COMMA;

    if (may_use_comma || column->ambiguous[DECIMAL_COMMA].text)
        return DECIMAL_UNSTATED;
    return DECIMAL_POINT;
}

void csv_column_apply_mark(struct csv_column *column, int row_count, enum decimal_mark mark)
{
    enum decimal_mark thousands_mark = other_decimal_mark(mark);

    for (int row = 0; row < row_count; row++) {
        if (column->ambiguous_marks[row] == thousands_mark)
            column->values[row] = round(1000 * column->values[row]);
    }
}

static void set_fault(struct series *series, struct arena *arena, const struct first_cell *cell, const char *cause)
{
    series->fault = arena_printf(arena, "'%.60s' %s", cell->text, cause);
    series->fault_line = cell->line;
}

void csv_column_set_fault(const struct csv_column *column, enum decimal_mark mark, struct arena *arena,
                          struct series *series)
{
    if (column->invalid.text) {
        set_fault(series, arena, &column->invalid,
                  "is not a number; write it as 1234.5, and leave a missing value empty");

        bool has_decimals = first_proven_mark(column) != DECIMAL_UNSTATED;
        series->is_text = !has_decimals && isnan(series_mean(series, -FOREVER_MS, FOREVER_MS));
        return;
    }

    if (mark == DECIMAL_UNSTATED) {
        const struct first_cell *ambiguous = &column->ambiguous[DECIMAL_COMMA];
        if (!ambiguous->text)
            ambiguous = &column->ambiguous[DECIMAL_POINT];
        if (ambiguous->text) {
            set_fault(series, arena, ambiguous,
                      "is ambiguous: its mark may stand for thousands; "
                      "give 'decimal: point' or 'decimal: comma' (--decimal)");
        }
        return;
    }

    const struct first_cell *conflict = &column->proves[other_decimal_mark(mark)];
    if (conflict->text)
        set_fault(series, arena, conflict,
                  "has another decimal mark than the rows before it, or than 'decimal' says");
}
