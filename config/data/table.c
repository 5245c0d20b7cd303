#include "config/data/table.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "common/number.h"
#include "common/text.h"
#include "config/data/csv.h"

enum { ERRORS_A_FILE = 10 };

struct table_reader {
    struct csv csv;
    const char *path;
    struct diagnostics *errors;
    int width, time_cell, row_count;
    const char *names[TABLE_MAX_COLUMNS]; /* by cell; NULL for the time and for unnamed cells */
    double *values[TABLE_MAX_COLUMNS];
    const char *wrong_cells[TABLE_MAX_COLUMNS]; /* each column's first that is no number */
    int wrong_lines[TABLE_MAX_COLUMNS];
    int64_t *stamps_ms;
};

#define ROW_ERROR(reader, ...) diagnostics_add((reader)->errors, (reader)->path, (reader)->csv.line, __VA_ARGS__)

static char find_separator(const char *text)
{
    const char *header = text + strspn(text, " \n");
    char first = header[strcspn(header, ",;\t|\n")];
    return first && first != '\n' ? first : ',';
}

static bool read_header(struct table_reader *reader)
{
    struct csv *csv = &reader->csv;
    if (!csv_next_row(csv) || csv->count > TABLE_MAX_COLUMNS) {
        ROW_ERROR(reader, "expected a header with 'time' and up to %d named columns", TABLE_MAX_COLUMNS - 1);
        return false;
    }
    reader->width = csv->count;
    reader->time_cell = -1;
    for (int i = 0; i < csv->count; i++) {
        for (int j = 0; j < i && *csv->cells[i]; j++)
            if (!strcasecmp(csv->cells[i], csv->cells[j])) {
                ROW_ERROR(reader, "the column '%.60s' appears twice", csv->cells[i]);
                return false;
            }
        if (!strcasecmp(csv->cells[i], "time"))
            reader->time_cell = i;
        else if (*csv->cells[i])
            reader->names[i] = csv->cells[i];
    }
    if (reader->time_cell < 0)
        ROW_ERROR(reader, "the first row must be a header with a column named 'time'");
    return reader->time_cell >= 0;
}

static void read_stamp(struct table_reader *reader, const struct zone *zone)
{
    const char *text = reader->csv.cells[reader->time_cell];
    int64_t previous_ms = reader->row_count ? reader->stamps_ms[reader->row_count - 1] : -FOREVER_MS;
    int64_t stamp_ms, later_ms;
    bool has_offset;
    reader->stamps_ms[reader->row_count] = previous_ms;
    if (!timestamp_parse(text, &stamp_ms, &has_offset)) {
        ROW_ERROR(reader, "'%.60s' is not an ISO 8601 time such as 2026-03-01T08:00:00Z", text);
        return;
    }
    int instants = has_offset ? 1 : zone_to_utc(zone, stamp_ms, &stamp_ms, &later_ms);
    if (instants == 2 && stamp_ms <= previous_ms)
        stamp_ms = later_ms;
    if (instants == 0)
        ROW_ERROR(reader, "'%s' does not exist in the site's time zone; if the file is in UTC, end stamps in Z",
                  text);
    else if (stamp_ms <= previous_ms)
        ROW_ERROR(reader, "'%s' is not later than the row before it", text);
    else
        reader->stamps_ms[reader->row_count] = stamp_ms;
}

static void read_row(struct table_reader *reader, const struct zone *zone)
{
    struct csv *csv = &reader->csv;
    while (csv->count > reader->width && csv->count <= TABLE_MAX_COLUMNS && !*csv->cells[csv->count - 1])
        csv->count--;
    if (csv->open_quote) {
        ROW_ERROR(reader, "a quotation mark is never closed");
        return;
    }
    if (csv->count != reader->width) {
        ROW_ERROR(reader, "%d cells, but the header has %d", csv->count, reader->width);
        return;
    }
    read_stamp(reader, zone);
    for (int i = 0; i < reader->width; i++) {
        if (!reader->names[i])
            continue;
        double *value = &reader->values[i][reader->row_count];
        if (number_parse(csv->cells[i], value))
            continue;
        *value = NAN;
        if (*csv->cells[i] && !reader->wrong_cells[i]) {
            reader->wrong_cells[i] = csv->cells[i];
            reader->wrong_lines[i] = csv->line;
        }
    }
    reader->row_count++;
}

static void read_rows(struct table_reader *reader, struct arena *arena, const struct zone *zone)
{
    int lines = 1, errors_before = reader->errors->count;
    for (const char *c = reader->csv.cursor; (c = strchr(c, '\n')); c++)
        lines++;
    reader->stamps_ms = ARENA_ARRAY(arena, int64_t, lines + 1);
    for (int i = 0; i < reader->width; i++)
        if (reader->names[i])
            reader->values[i] = ARENA_ARRAY(arena, double, lines);
    while (reader->errors->count - errors_before < ERRORS_A_FILE && csv_next_row(&reader->csv))
        read_row(reader, zone);
    int rows = reader->row_count;
    if (rows >= 2)
        reader->stamps_ms[rows] = 2 * reader->stamps_ms[rows - 1] - reader->stamps_ms[rows - 2];
    else if (reader->errors->count == errors_before)
        ROW_ERROR(reader, "at least two rows are needed, to tell how long the last one holds");
}

static struct series finish_column(const struct table_reader *reader, struct arena *arena, int cell)
{
    struct series column = {.name = arena_printf(arena, "%s", reader->names[cell]),
                            .file = arena_printf(arena, "%s", reader->path),
                            .count = reader->row_count,
                            .stamps_ms = reader->stamps_ms,
                            .values = reader->values[cell],
                            .fault_line = reader->wrong_lines[cell]};
    if (reader->wrong_cells[cell])
        column.fault =
            arena_printf(arena, "'%.60s' is not a number; write it as 1234.5, and leave a missing value empty",
                         reader->wrong_cells[cell]);
    else if (isnan(series_mean(&column, column.stamps_ms[0], column.stamps_ms[column.count])))
        column.fault = "the column is empty";
    return column;
}

bool table_read(struct table *table, struct arena *arena, const char *path, const struct zone *zone,
                struct diagnostics *errors)
{
    int errors_before = errors->count;
    char *text = text_read_file(path, TABLE_MAX_MB, TEXT_UNICODE_OR_WINDOWS_1252, errors);
    *table = (struct table){0};
    if (!text)
        return false;
    struct table_reader reader = {
        .csv = {.cursor = text, .separator = find_separator(text)}, .path = path, .errors = errors};
    if (read_header(&reader))
        read_rows(&reader, arena, zone);
    for (int i = 0; i < reader.width && errors->count == errors_before; i++)
        if (reader.names[i])
            *ARENA_APPEND(arena, table->columns, table->column_count) = finish_column(&reader, arena, i);
    free(text);
    return errors->count == errors_before;
}
