/* Rows of cells to columns of numbers. */
#include <ctype.h>
#include <math.h>
#include <string.h>
#include <strings.h>

#include "config/data/draft.h"
#include "config/data/layout.h"
#include "config/data/numbers.h"

enum { ERRORS_A_FILE = 10, MAX_CELLS = 100000000 };

struct witness {
    const char *text; /* NULL: there is none */
    int line;
};

struct sheet_column {
    double *values;
    unsigned char *doubtful;                     /* by row, as in struct cell_number */
    struct witness wrong, implies[3], doubts[3]; /* the first of each, by decimal mark */
};

struct sheet {
    struct draft *draft;
    struct layout layout;
    struct csv csv;
    struct row_times times;
    struct sheet_column *columns; /* by cell */
    struct witness footer, midnight;
    bool dotted_dates;
};

static void note(struct witness *witness, const char *text, int line)
{
    if (!witness->text)
        *witness = (struct witness){text, line};
}

static void read_values(struct sheet *sheet, int row)
{
    const struct csv *csv = &sheet->csv;
    sheet->times.blank[row] = true;
    for (int cell = 0; cell < sheet->layout.width; cell++) {
        struct sheet_column *column = &sheet->columns[cell];
        if (!column->values)
            continue;
        const char *text = cell < csv->count ? csv->cells[cell] : "";
        struct cell_number number = cell_number_parse(text);
        column->values[row] = number.valid ? number.value : NAN;
        column->doubtful[row] = (unsigned char)number.doubtful;
        sheet->times.blank[row] &= isnan(column->values[row]) != 0;
        if (!number.valid)
            note(&column->wrong, text, csv->line);
        note(&column->implies[number.implies], text, csv->line);
        note(&column->doubts[number.doubtful], text, csv->line);
    }
}

/* PVGIS explains each column under the table, as in "P: PV system power (W)". */
static void read_footer(struct sheet *sheet)
{
    const char *text = sheet->csv.cells[0], *unit = strrchr(text, '(');
    for (int cell = 0; cell < sheet->layout.width && unit; cell++) {
        const char *name = sheet->layout.names[cell];
        if (name && !strncmp(text, name, strlen(name)) && text[strlen(name)] == ':')
            sheet->layout.units[cell] = unit;
    }
}

static void read_row(struct sheet *sheet)
{
    struct csv *csv = &sheet->csv;
    const struct layout *layout = &sheet->layout;
    struct row_times *times = &sheet->times;
    const char *time_text = layout->stamp.date < csv->count ? csv->cells[layout->stamp.date] : "";
    struct stamp end;
    while (csv->count > layout->width && csv->count <= TABLE_MAX_COLUMNS && !*csv->cells[csv->count - 1])
        csv->count--;
    if (*csv->cells[0] == '#' ||
        (layout->names[layout->stamp.date] && !strcmp(time_text, layout->names[layout->stamp.date])))
        return;
    if (csv->open_quote) {
        DRAFT_ERROR(sheet->draft, csv->line, "a quotation mark is never closed");
    } else if (!layout_read_times(layout, csv, &times->stamps[times->count], &end)) {
        if (isdigit((unsigned char)*time_text) && csv->count > 1 && !sheet->footer.text)
            DRAFT_ERROR(sheet->draft, csv->line, "'%.60s' is not a date and time such as 2026-03-01T08:00:00Z",
                        time_text);
        else
            note(&sheet->footer, time_text, csv->line);
        read_footer(sheet);
    } else if (sheet->footer.text) {
        DRAFT_ERROR(sheet->draft, sheet->footer.line,
                    "'%.60s' is not a date and time, though rows of values follow", sheet->footer.text);
        sheet->footer.text = NULL;
    } else if (csv->count > layout->width) {
        DRAFT_ERROR(sheet->draft, csv->line, "%d cells, but the header has %d%s", csv->count, layout->width,
                    layout->separator == ',' ? "; is a comma in a number taken for a separator?" : "");
    } else {
        if (times->ends)
            times->ends[times->count] = end;
        if (times->stamps[times->count].day_ms == DAY_MS)
            note(&sheet->midnight, time_text, csv->line);
        sheet->dotted_dates |= times->stamps[times->count].dotted;
        times->lines[times->count] = csv->line;
        read_values(sheet, times->count++);
    }
}

static bool check_header(struct sheet *sheet)
{
    struct layout *layout = &sheet->layout;
    const char *time_name = layout->names[layout->stamp.date];
    if (time_name && isdigit((unsigned char)*time_name))
        DRAFT_ERROR(sheet->draft, layout->header_line, "'%.60s' is neither a column's name nor a date and time",
                    time_name);
    for (int cell = 0, unnamed = 0; cell < layout->width; cell++) {
        if (!layout->header_line && !layout->is_time[cell])
            layout->names[cell] =
                ++unnamed > 1 ? arena_printf(&sheet->draft->scratch, "value%d", unnamed) : "value";
        for (int other = 0; other < cell && layout->names[cell] && !layout->is_time[cell]; other++)
            if (layout->names[other] && !strcasecmp(layout->names[cell], layout->names[other]))
                DRAFT_ERROR(sheet->draft, layout->header_line, "the column '%.60s' appears twice",
                            layout->names[cell]);
    }
    return !draft_has_failed(sheet->draft);
}

/* With the first row of values read. */
static bool make_room(struct sheet *sheet)
{
    struct arena *scratch = &sheet->draft->scratch;
    struct stamp stamp, end;
    int rows = 2;
    for (const char *c = sheet->csv.cursor; (c = strchr(c, '\n')); c++)
        rows++;
    if ((int64_t)rows * sheet->layout.width > MAX_CELLS || sheet->csv.count > TABLE_MAX_COLUMNS) {
        DRAFT_ERROR(sheet->draft, sheet->csv.line, "the limit is %d columns, and %d cells in all",
                    TABLE_MAX_COLUMNS, MAX_CELLS);
        return false;
    }
    bool has_ends = layout_read_times(&sheet->layout, &sheet->csv, &stamp, &end) && end.has_date;
    sheet->times = (struct row_times){ARENA_ARRAY(scratch, struct stamp, rows),
                                      has_ends ? ARENA_ARRAY(scratch, struct stamp, rows) : NULL,
                                      ARENA_ARRAY(scratch, int, rows),
                                      ARENA_ARRAY(scratch, bool, rows),
                                      0,
                                      false};
    sheet->columns = ARENA_ARRAY(scratch, struct sheet_column, sheet->layout.width);
    for (int cell = 0; cell < sheet->layout.width; cell++)
        if (sheet->layout.names[cell] && !sheet->layout.is_time[cell])
            sheet->columns[cell] = (struct sheet_column){.values = ARENA_ARRAY(scratch, double, rows),
                                                         .doubtful = ARENA_ARRAY(scratch, unsigned char, rows)};
    return true;
}

/* What the column itself shows, or else the others. A point is trusted unless the file looks continental. */
static enum decimal_mark decimal_mark_of(const struct sheet *sheet, const struct sheet_column *column)
{
    const struct witness *own = column->implies;
    bool point = false, comma = false;
    if (sheet->draft->format.decimal)
        return sheet->draft->format.decimal;
    if (own[DECIMAL_POINT].text || own[DECIMAL_COMMA].text)
        return !own[DECIMAL_COMMA].text ||
                       (own[DECIMAL_POINT].text && own[DECIMAL_POINT].line < own[DECIMAL_COMMA].line)
                   ? DECIMAL_POINT
                   : DECIMAL_COMMA;
    for (const struct sheet_column *other = sheet->columns; other < sheet->columns + sheet->layout.width; other++) {
        point |= other->implies[DECIMAL_POINT].text && !other->wrong.text;
        comma |= other->implies[DECIMAL_COMMA].text && !other->wrong.text;
    }
    if (point != comma)
        return point ? DECIMAL_POINT : DECIMAL_COMMA;
    return point || column->doubts[DECIMAL_COMMA].text || sheet->layout.separator == ';' || sheet->dotted_dates
               ? DECIMAL_UNSTATED
               : DECIMAL_POINT;
}

static void finish_column(struct sheet *sheet, int cell, const struct timeline *timeline)
{
    struct sheet_column *read = &sheet->columns[cell];
    enum decimal_mark mark = decimal_mark_of(sheet, read),
                      other = mark == DECIMAL_POINT ? DECIMAL_COMMA : DECIMAL_POINT;
    for (int row = 0; row < sheet->times.count; row++)
        read->values[row] = read->doubtful[row] == other ? round(1000 * read->values[row]) : read->values[row];
    struct series *column = draft_add_column(sheet->draft, timeline, sheet->layout.names[cell],
                                             sheet->layout.units[cell], read->values);
    const struct witness *doubt = &read->doubts[read->doubts[DECIMAL_COMMA].text ? DECIMAL_COMMA : DECIMAL_POINT],
                         *witness = NULL;
    const char *cause = NULL;
    if (read->wrong.text)
        witness = &read->wrong, cause = "is not a number; write it as 1234.5, and leave a missing value empty";
    else if (!mark && doubt->text)
        witness = doubt,
        cause =
            "is ambiguous: its mark may stand for thousands; give 'decimal: point' or 'decimal: comma' (--decimal)";
    else if (mark && read->implies[other].text)
        witness = &read->implies[other],
        cause = "has another decimal mark than the rows before it, or than 'decimal' says";
    if (!witness)
        return;
    column->fault = arena_printf(sheet->draft->arena, "'%.60s' %s", witness->text, cause);
    column->fault_line = witness->line;
    column->is_text = read->wrong.text && !read->implies[DECIMAL_POINT].text &&
                      !read->implies[DECIMAL_COMMA].text && isnan(series_mean(column, -FOREVER_MS, FOREVER_MS));
}

void read_sheet(struct draft *draft, char *text)
{
    struct sheet sheet = {.draft = draft, .layout = layout_find(&draft->scratch, text)};
    struct timeline timeline;
    sheet.csv = (struct csv){.cursor = text, .separator = sheet.layout.separator};
    if (!sheet.layout.first_line)
        DRAFT_ERROR(draft, 1,
                    "none of the first %d rows has a date and a number, split by commas, semicolons, tabs or bars; "
                    "write times as 2026-03-01T08:00:00Z",
                    LAYOUT_MAX_TITLE_ROWS);
    if (draft_has_failed(draft) || !check_header(&sheet))
        return;
    while (csv_next_row(&sheet.csv) && sheet.csv.line < sheet.layout.first_line)
        continue;
    if (!make_room(&sheet))
        return;
    do
        read_row(&sheet);
    while (draft->errors->count - draft->errors_before < ERRORS_A_FILE && csv_next_row(&sheet.csv));
    sheet.times.stamps_end =
        !sheet.times.ends && (draft->format.stamps ? draft->format.stamps == STAMPS_END : sheet.layout.stamps_end);
    if (sheet.midnight.text && !sheet.times.stamps_end && !draft->format.stamps)
        DRAFT_ERROR(draft, sheet.midnight.line,
                    "a time of 24:00 suggests that the stamps end their intervals; give 'stamps: end' or 'stamps: "
                    "start' (--stamps)");
    const struct zone *named = sheet.layout.zone ? zone_load(&draft->scratch, sheet.layout.zone) : NULL;
    draft->format.zone = named ? named : draft->format.zone;
    if (draft_has_failed(draft) || !timeline_build(draft, &sheet.times, &timeline))
        return;
    draft->table->used_zone &= !named;
    for (int cell = 0; cell < sheet.layout.width; cell++)
        if (sheet.columns[cell].values)
            finish_column(&sheet, cell, &timeline);
}
