#include "tools/fit/output/tables.h"

#include <string.h>

#include "common/number.h"
#include "tools/fit/output/phrases.h"
#include "tools/report/amounts.h"

enum { BAND_COUNT = 8 };

/* Sums over the steady rows in a band of loads. */
struct band_sums {
    int row_count;
    double measured_kw[CURVE_MAX_FLOWS], datasheet_kw[CURVE_MAX_FLOWS], fitted_kw[CURVE_MAX_FLOWS];
};

static void add_headings(struct text_table *table, const char *const *headings)
{
    for (; *headings; headings++) {
        table_cell(table, "%s", *headings);
        table->width++;
    }
}

static void add_count_row(struct text_table *table, const struct fit *fit, const char *name, int count,
                          const struct span *span)
{
    const struct zone *zone = fit->log->site->calendar.zone;
    int length = (int)strlen("YYYY-MM-DD hh:mm");

    table_cell(table, "%s", name);
    table_cell(table, "%s", count_phrase(fit, count));
    if (span)
        table_cell(table, "%.*s to %.*s", length, zone_text(zone, span->from_ms).text, length,
                   zone_text(zone, span->to_ms).text);
    else
        table_cell(table, "%s", "");
}

struct text_table rows_table(const struct fit *fit)
{
    struct text_table table = {.arena = fit->log->arena, .title = "Rows", .text_columns = 1U << 2};
    add_headings(&table, (const char *[]){"", "Rows", "Local time", NULL});

    add_count_row(&table, fit, "Fitted", fit->trained_count, &fit->trained_span);
    add_count_row(&table, fit, "Held out", fit->status_counts[ROW_USABLE] - fit->trained_count,
                  &fit->held_out_span);
    for (int status = ROW_USABLE + 1; status < ROW_STATUS_COUNT; status++)
        add_count_row(&table, fit, arena_printf(table.arena, "Ignored: %s", status_words[status].phrase),
                      fit->status_counts[status], NULL);

    if (fit->follows_latest_period)
        table.note = "The curve has its shape from all fitted rows, and its level from the latest of them.";
    return table;
}

static void add_error_row(struct text_table *table, const struct fit *fit, const char *name,
                          const struct error_sums *sums)
{
    table_cell(table, "%s", name);
    table_cell(table, "%s", percent_phrase(fit, datasheet_error(sums)));
    table_cell(table, "%s", percent_phrase(fit, fitted_error(sums)));
    table_cell(table, "%s", percent_phrase(fit, fitted_bias(sums)));
}

struct text_table errors_table(const struct fit *fit)
{
    const struct machine_log *log = fit->log;
    struct text_table table = {.arena = log->arena,
                               .title = "Errors on the held-out rows",
                               .note = "Each error is the mean absolute difference, as a share of the mean flow."};
    add_headings(&table, (const char *[]){"", "Datasheet", "Fit", "Measured above fit", NULL});

    for (int flow = 0; flow < CURVE_MAX_FLOWS; flow++)
        if (log_fits(log, flow))
            add_error_row(&table, fit, flow_phrase(fit, flow), &fit->flows[flow]);

    for (int number = 0; number < log->unit->count; number++) {
        const struct error_sums *sums = &fit->machines[number];
        if (sums->row_count > 0 && sums->row_count < fit->total.row_count)
            add_error_row(&table, fit, log->site->machines[log->unit->first_machine + number].name, sums);
    }

    if (fit->with_wild_rows.row_count > fit->total.row_count)
        add_error_row(&table, fit, "with the wild rows", &fit->with_wild_rows);
    return table;
}

struct text_table temperatures_table(const struct fit *fit)
{
    const struct machine_log *log = fit->log;
    struct text_table table = {.arena = log->arena,
                               .title = "Temperatures tried",
                               .text_columns = 1U << 2,
                               .note = "These errors are from cross-validation within the fitted rows."};
    add_headings(&table, (const char *[]){"Column", "Error", "", NULL});
    if (log->temperature_count == 0)
        return table;

    table_cell(&table, "%s", log_has_tables(log) ? "only as the datasheet has it" : "none");
    table_cell(&table, "%s", percent_phrase(fit, fit->plain_trial_error));
    table_cell(&table, "%s", fit->learnt_temperature ? "" : "used");

    for (int i = 0; i < log->temperature_count; i++) {
        table_cell(&table, "%s", log->temperatures[i].name);
        table_cell(&table, "%s", percent_phrase(fit, fit->trial_errors[i]));
        table_cell(&table, "%s", fit->learnt_temperature && i == fit->temperature ? "used" : "");
    }
    return table;
}

static void sum_bands(const struct fit *fit, struct band_sums bands[BAND_COUNT])
{
    const struct machine_log *log = fit->log;
    double width_kw = (fit->covered_kw.high - fit->covered_kw.low) / BAND_COUNT;

    for (int i = 0; i < log->row_count; i++) {
        const struct log_row *row = &log->rows[i];
        double output_kw = row->kw[CURVE_MAIN_FLOW];
        if (row->status != ROW_USABLE)
            continue;

        double place = width_kw > 0 ? (output_kw - fit->covered_kw.low) / width_kw : 0;
        struct band_sums *band = &bands[(int)clamp(place, 0, BAND_COUNT - 1)];
        band->row_count++;

        for (int flow = 0; flow < fit->curve.flow_count; flow++) {
            band->measured_kw[flow] += row->kw[flow];
            band->datasheet_kw[flow] += curve_flow_kw(log_datasheet(log), log_condition(log, row), output_kw, flow);
            band->fitted_kw[flow] += curve_flow_kw(&fit->curve, fit_condition(fit, row), output_kw, flow);
        }
    }
}

static void add_mean(struct text_table *table, const struct fit *fit, int flow, const double *sums_kw, int count)
{
    struct shown_unit unit = flow_unit(fit, flow);
    struct curve_points points = curve_table(&fit->curve, 0);
    double full = curve_kw(&points, fit->curve.point_count - 1, flow) / unit.size;
    int decimals = significant_decimals(fabs(full), 3);

    table_cell(table, "%s", grouped_decimals(table->arena, sums_kw[flow] / count / unit.size, decimals));
}

struct text_table points_table(const struct fit *fit)
{
    const struct machine_log *log = fit->log;
    struct text_table table = {.arena = log->arena,
                               .title = "Measured points",
                               .note = "Each line is the mean of the steady rows in one band of output."};

    for (int flow = 0; flow < fit->curve.flow_count; flow++) {
        const char *name = arena_printf(log->arena, "%s, %s", flow_phrase(fit, flow), flow_unit(fit, flow).name);
        if (flow == CURVE_MAIN_FLOW)
            add_headings(&table, (const char *[]){name, "Rows", NULL});
        else if (log_fits(log, flow))
            add_headings(&table, (const char *[]){name, "Datasheet", "Fit", NULL});
    }

    struct band_sums bands[BAND_COUNT] = {0};
    sum_bands(fit, bands);
    for (int i = 0; i < BAND_COUNT; i++) {
        const struct band_sums *band = &bands[i];
        if (band->row_count == 0)
            continue;

        add_mean(&table, fit, CURVE_MAIN_FLOW, band->measured_kw, band->row_count);
        table_cell(&table, "%s", count_phrase(fit, band->row_count));
        for (int flow = 0; flow < fit->curve.flow_count; flow++) {
            if (!log_fits(log, flow))
                continue;

            add_mean(&table, fit, flow, band->measured_kw, band->row_count);
            add_mean(&table, fit, flow, band->datasheet_kw, band->row_count);
            add_mean(&table, fit, flow, band->fitted_kw, band->row_count);
        }
    }
    return table;
}
