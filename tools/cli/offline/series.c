#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/number.h"
#include "common/text.h"
#include "tools/cli/command.h"
#include "tools/report/csv.h"

static int option_word(struct invocation *call, const char *name, const char *const *words)
{
    const char *text = option_text(call, name);
    for (int i = 0; text && words[i]; i++)
        if (!strcmp(text, words[i]))
            return i + 1;
    if (text)
        usage_error(call, "%s: expected %s or %s%s%s", name, words[0], words[1], words[2] ? " or " : "",
                    words[2] ? words[2] : "");
    return 0;
}

/* Columns may have stamps of their own. A row is printed wherever any of them begins one. */
static void print_columns(const struct series *columns, int count)
{
    int *next = NEW_ARRAY(int, count);
    fputs("time", stdout);
    for (int i = 0; i < count; i++) {
        putchar(',');
        csv_write_text(columns[i].name, stdout);
    }
    for (;;) {
        int64_t at_ms = FOREVER_MS;
        for (int i = 0; i < count; i++)
            at_ms = next[i] < columns[i].count ? min_i64(at_ms, columns[i].stamps_ms[next[i]]) : at_ms;
        putchar('\n');
        if (at_ms == FOREVER_MS)
            break;
        fputs(timestamp_text(at_ms).text, stdout);
        for (int i = 0; i < count; i++) {
            next[i] += next[i] < columns[i].count && columns[i].stamps_ms[next[i]] == at_ms;
            putchar(',');
            if (next[i] && at_ms < columns[i].stamps_ms[next[i]] && !isnan(columns[i].values[next[i] - 1]))
                printf("%.15g", columns[i].values[next[i] - 1] + 0.0);
        }
    }
    free(next);
}

/* Leaves the columns to print at the table's start. Without a name, those of text are passed over. */
static void choose_columns(struct table *table, const char *name, const char *path, struct diagnostics *errors)
{
    const struct series *named = name ? table_column(table, name) : NULL;
    struct nearest_word nearest = {.word = name ? name : ""};
    int kept = 0;
    for (const struct series *column = table->columns; column < table->columns + table->column_count; column++) {
        nearest_word_consider(&nearest, column->name);
        if (!name && column->is_text && table->column_count > 1)
            fprintf(stderr, "rhems series: '%s' holds no plain number, and is left out\n", column->name);
        if (name ? column != named : column->is_text && table->column_count > 1)
            continue;
        if (column->fault && (name || column->fault_line || !isnan(series_mean(column, -FOREVER_MS, FOREVER_MS))))
            diagnostics_add(errors, path, column->fault_line, "%s: %s", column->name, column->fault);
        table->columns[kept++] = *column;
    }
    if (!kept && name)
        diagnostics_add(errors, path, 0, "no one column is named '%s'; the nearest is '%s'", name, nearest.best);
    else if (!kept)
        diagnostics_add(errors, path, table->columns->fault_line, "%s: %s", table->columns->name,
                        table->columns->fault);
    table->column_count = kept;
}

static int series(struct invocation *call)
{
    struct arena arena = {0};
    struct diagnostics errors = {0};
    struct table table = {0};
    const char *zone = option_text(call, "--timezone");
    struct data_format format = {
        zone_load(&arena, zone ? zone : "UTC"), option_word(call, "--dates", date_order_words),
        option_word(call, "--decimal", decimal_mark_words), option_word(call, "--stamps", stamp_place_words),
        option_word(call, "--energy", energy_kind_words)};
    format.energy = format.energy ? format.energy : ENERGY_NO;
    if (!format.zone)
        usage_error(call, "--timezone: expected an IANA name such as Europe/Berlin");
    if (!call->wrong && table_read(&table, &arena, call->operand, &format, &errors))
        choose_columns(&table, option_text(call, "--column"), call->operand, &errors);
    bool read = !report_errors(call, &errors) && !call->wrong;
    if (read && table.used_zone && !zone)
        fputs("rhems series: the stamps have no offset, and are taken as UTC; if they are local, give --timezone\n",
              stderr);
    if (read)
        print_columns(table.columns, table.column_count);
    arena_release(&arena);
    return read ? EXIT_DONE : EXIT_BAD_INPUT;
}

const struct command series_command = {
    .name = "series",
    .operand = "FILE",
    .summary = "Print a data file as it is understood.\nThe output is clean CSV, with each row's start in UTC, and "
               "values in the file's own unit.",
    .example = "rhems series prices.csv --timezone Europe/Berlin --column Deutschland/Luxemburg",
    .options = {{"--column", "NAME", "print only this one"},
                {"--timezone", "ZONE", "of stamps that have no offset (UTC)"},
                {"--dates", "ORDER", "day_first or month_first, where the file does not show it"},
                {"--decimal", "MARK", "point or comma, where the file does not show it"},
                {"--stamps", "PLACE", "start or end: of its interval (start, unless the header says end)"},
                {"--energy", "KIND", "interval or counter: the values are energy, to be printed as power"}},
    .run = series,
};
