/* `rhems export`: prints the forecasts' history in the daemon's database as CSV, with a column for each track. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "io/database/database.h"
#include "tools/cli/commands.h"
#include "tools/cli/input.h"
#include "tools/cli/options.h"
#include "tools/report/csv.h"

/* The history is read twice: first to find the columns, and then to print the rows one by one. */
struct csv_export {
    struct arena arena;
    const char **column_names;
    int column_count;
    int last_found; /* every row lists the tracks in the same order, so a search begins here */

    int64_t row_ms; /* of the row being filled; FOREVER_MS before the first */
    double *row;    /* by column; NAN: no value */
};

/* Returns -1 if there is no such column. */
static int find_column(struct csv_export *csv, const char *name)
{
    for (int tried = 0; tried < csv->column_count; tried++) {
        int column = (csv->last_found + tried) % csv->column_count;
        if (strcmp(csv->column_names[column], name) == 0) {
            csv->last_found = column;
            return column;
        }
    }
    return -1;
}

/* Some builds kept these among the forecasts' history. */
static bool is_of_record(const char *track)
{
    return strncmp(track, "networks.", strlen("networks.")) == 0 ||
           strncmp(track, "columns.", strlen("columns.")) == 0;
}

static void collect_column(void *context, const struct history_value *value)
{
    struct csv_export *csv = context;
    if (is_of_record(value->track) || find_column(csv, value->track) >= 0)
        return;

    const char *name = arena_printf(&csv->arena, "%s", value->track);
    *ARENA_APPEND(&csv->arena, csv->column_names, csv->column_count) = name;
}

static int compare_names(const void *left, const void *right)
{
    return strcmp(*(const char *const *)left, *(const char *const *)right);
}

static void print_header(const struct csv_export *csv)
{
    fputs("time", stdout);
    for (int i = 0; i < csv->column_count; i++) {
        putchar(',');
        csv_write_text(csv->column_names[i], stdout);
    }
    putchar('\n');
}

static void print_row(const struct csv_export *csv)
{
    if (csv->row_ms == FOREVER_MS)
        return;

    fputs(timestamp_text(csv->row_ms).text, stdout);
    for (int i = 0; i < csv->column_count; i++) {
        putchar(',');
        if (!isnan(csv->row[i]))
            printf("%.7g", csv->row[i]);
    }
    putchar('\n');
}

static void begin_row(struct csv_export *csv, int64_t time_ms)
{
    csv->row_ms = time_ms;
    for (int i = 0; i < csv->column_count; i++)
        csv->row[i] = NAN;
}

static void collect_value(void *context, const struct history_value *value)
{
    struct csv_export *csv = context;
    if (is_of_record(value->track))
        return;

    if (value->time_ms != csv->row_ms) {
        print_row(csv);
        begin_row(csv, value->time_ms);
    }

    /* A running daemon may have added a track since the columns were found. */
    int column = find_column(csv, value->track);
    if (column >= 0)
        csv->row[column] = value->value;
}

static void print_history(struct database *database, struct span span)
{
    struct csv_export csv = {.row_ms = FOREVER_MS};

    database_read_forecast_history(database, span.from_ms, span.to_ms, collect_column, &csv);
    if (csv.column_count > 0)
        qsort(csv.column_names, (size_t)csv.column_count, sizeof *csv.column_names, compare_names);
    print_header(&csv);

    csv.row = ARENA_ARRAY(&csv.arena, double, csv.column_count);
    database_read_forecast_history(database, span.from_ms, span.to_ms, collect_value, &csv);
    print_row(&csv);

    arena_release(&csv.arena);
}

static int export_site(struct invocation *call, struct site *site)
{
    struct span span;
    span.from_ms = option_time(call, "--from", site->calendar.zone, -FOREVER_MS);
    span.to_ms = option_time(call, "--to", site->calendar.zone, FOREVER_MS);
    if (call->has_usage_error)
        return EXIT_BAD_INPUT;

    const char *folder = option_text(call, "--state-dir");
    if (!folder)
        folder = site->control.state_dir;

    struct database_health health;
    struct database *database = database_open_to_read(folder, &health);
    if (!database && !health.failing) {
        fprintf(stderr, "rhems export: nothing is stored in %s; 'rhems run' does that\n", folder);
        return EXIT_FAILED;
    }

    if (database) {
        print_history(database, span);
        health = database_health(database);
        database_close(database);
    }

    if (health.failing) {
        fprintf(stderr, "rhems export: %s\n", health.cause);
        return EXIT_FAILED;
    }
    return EXIT_DONE;
}

static int run_export(struct invocation *call)
{
    return run_with_site(call, export_site);
}

const struct command export_command = {
    .name = "export",
    .operand = "SITE",
    .summary = "Print the stored history as CSV, a row each quarter hour.\n"
               "It is safe to open in a spreadsheet, and the daemon may be running.",
    .example = "rhems export site.yaml --from 2026-03-01 > march.csv",
    .options = {{"--from", "TIME", "the first row, ISO 8601; local if it has no offset (the oldest)"},
                {"--to", "TIME", "no row is this late (the newest)"},
                {"--state-dir", "FOLDER", "instead of control.state_dir"}},
    .run = run_export,
};
