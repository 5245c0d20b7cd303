#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "io/database/database.h"
#include "tools/cli/command.h"
#include "tools/report/csv.h"

/* The store is read twice: for the names, and then row by row. */
struct sheet {
    struct arena arena;
    const char **names;
    double *row;
    int count, next;
    int64_t row_ms;
};

static int column_of(struct sheet *sheet, const char *name)
{
    for (int tried = 0; tried < sheet->count; tried++, sheet->next = (sheet->next + 1) % sheet->count)
        if (!strcmp(sheet->names[sheet->next], name))
            return sheet->next;
    return -1;
}

static void note_name(void *context, const struct stored_value *value)
{
    struct sheet *sheet = context;
    if (column_of(sheet, value->track) < 0)
        *ARENA_APPEND(&sheet->arena, sheet->names, sheet->count) = arena_printf(&sheet->arena, "%s", value->track);
}

static void finish_row(struct sheet *sheet)
{
    if (sheet->row_ms != FOREVER_MS)
        fputs(timestamp_text(sheet->row_ms).text, stdout);
    for (int i = 0; i < sheet->count; sheet->row[i++] = NAN)
        if (sheet->row_ms != FOREVER_MS)
            printf(isnan(sheet->row[i]) ? "," : ",%.7g", sheet->row[i]);
    putchar('\n');
}

static void add_value(void *context, const struct stored_value *value)
{
    struct sheet *sheet = context;
    if (value->time_ms != sheet->row_ms)
        finish_row(sheet);
    sheet->row_ms = value->time_ms;
    if (column_of(sheet, value->track) >= 0)
        sheet->row[sheet->next] = value->value;
}

static int compare_names(const void *left, const void *right)
{
    return strcmp(*(const char *const *)left, *(const char *const *)right);
}

static void write_history(struct database *store, struct span span)
{
    struct sheet sheet = {.row_ms = FOREVER_MS};
    database_read_history(store, span.from_ms, span.to_ms, note_name, &sheet);
    if (sheet.count)
        qsort(sheet.names, (size_t)sheet.count, sizeof *sheet.names, compare_names);
    sheet.row = ARENA_ARRAY(&sheet.arena, double, sheet.count);
    fputs("time", stdout);
    for (int i = 0; i < sheet.count; i++) {
        putchar(',');
        csv_write_text(sheet.names[i], stdout);
    }
    database_read_history(store, span.from_ms, span.to_ms, add_value, &sheet);
    finish_row(&sheet);
    arena_release(&sheet.arena);
}

static int export_site(struct invocation *call, const struct site *site)
{
    const char *folder =
        option_given(call, "--state-dir") ? option_text(call, "--state-dir") : site->control.state_dir;
    struct span span = {option_time(call, "--from", site->calendar.zone, -FOREVER_MS),
                        option_time(call, "--to", site->calendar.zone, FOREVER_MS)};
    if (call->wrong)
        return EXIT_BAD_INPUT;
    struct database_health health;
    struct database *store = database_open_to_read(folder, &health);
    if (store) {
        write_history(store, span);
        health = database_health(store);
    }
    if (health.failing)
        fprintf(stderr, "rhems export: %s\n", health.cause);
    else if (!store)
        fprintf(stderr, "rhems export: nothing is stored in %s; 'rhems run' does that\n", folder);
    database_close(store);
    return store && !health.failing ? EXIT_DONE : EXIT_FAILED;
}

static int export(struct invocation *call)
{
    struct site *site = load_site(call);
    int status = site ? export_site(call, site) : EXIT_BAD_INPUT;
    site_destroy(site);
    return status;
}

const struct command export_command = {
    .name = "export",
    .operand = "SITE",
    .summary = "Print the stored history as CSV, a row each quarter hour.\nIt is safe to open in a spreadsheet, "
               "and the daemon may be running.",
    .example = "rhems export site.yaml --from 2026-03-01 > march.csv",
    .options = {{"--from", "TIME", "the first row, ISO 8601; local if it has no offset (the oldest)"},
                {"--to", "TIME", "no row is this late (the newest)"},
                {"--state-dir", "FOLDER", "instead of control.state_dir"}},
    .run = export,
};
