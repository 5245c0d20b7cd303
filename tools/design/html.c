/* Writes the sizing report as one HTML page, with charts of the year. */
#include "tools/report/html.h"
#include "config/carrier_units.h"
#include "tools/design/summary.h"
#include "tools/design/tables.h"
#include "tools/report/amounts.h"
#include "tools/report/chart.h"

enum { YEAR_LOAD_COLOUR = 13 };

/* A time axis with one step for each block of the year. */
static struct time_axis year_axis(struct arena *arena, const struct period_set *period_set)
{
    struct step *steps = ARENA_ARRAY(arena, struct step, period_set->block_count);

    for (int i = 0; i < period_set->block_count; i++) {
        struct span span = period_set->blocks[i].span;
        steps[i] = (struct step){
            .start_ms = span.from_ms, .end_ms = span.to_ms, .hours = hours_of(span.to_ms - span.from_ms)};
    }
    return (struct time_axis){
        .zone = period_set->site->calendar.zone, .steps = steps, .step_count = period_set->block_count};
}

static void write_unserved_chart(const struct time_axis *axis, const char *unit, const struct trace *traces,
                                 int count, FILE *out)
{
    fputs("<section><h2>Unserved demand</h2><p class=note>Day by day, over the whole year.</p>\n", out);
    chart_write(out, axis, unit, traces, count);
    fputs("</section>\n", out);
}

/* The carriers that are shown in kWh share a chart. Each of the others has its own. */
static void write_unserved_charts(struct arena *arena, const struct design_report *report,
                                  const struct time_axis *axis, FILE *out)
{
    const struct site *site = report->period_set->site;
    struct trace traces_in_kwh[SITE_MAX_CARRIERS];
    int count = 0;

    for (int i = 0; i < site->carrier_count; i++) {
        if (report->year.annual.unserved[i].worst_kw == 0)
            continue;

        struct shown_unit unit = carrier_energy_unit(site, i);
        struct trace trace = {.name = site->carriers[i].name,
                              .values = amounts_in(arena, unit, report->year.unserved_kwh[i], axis->step_count),
                              .style = TRACE_STACKED,
                              .colour = i};
        if (is_site_unit(unit)) {
            traces_in_kwh[count] = trace;
            count++;
        } else {
            write_unserved_chart(axis, unit.name, &trace, 1, out);
        }
    }

    if (count > 0)
        write_unserved_chart(axis, "kWh", traces_in_kwh, count, out);
}

static void write_load_chart(struct arena *arena, const struct period_set *period_set,
                             const struct input_series *load, const struct time_axis *axis, FILE *out)
{
    struct shown_unit unit = carrier_power_unit(period_set->site, load->load_carrier);
    double *actual = ARENA_ARRAY(arena, double, period_set->block_count);
    double *represented = ARENA_ARRAY(arena, double, period_set->block_count);

    for (int i = 0; i < period_set->block_count; i++) {
        const struct year_block *block = &period_set->blocks[i];
        int64_t period_start_ms = period_set->periods[block->period].start_ms;
        int64_t period_end_ms = period_start_ms + site_horizon_ms(period_set->site);

        actual[i] = profile_mean_filled(load->profile, block->span.from_ms, block->span.to_ms) / unit.size;
        represented[i] = profile_mean_filled(load->profile, period_start_ms, period_end_ms) / unit.size;
    }

    const struct trace traces[] = {
        {.name = "the year", .values = actual, .style = TRACE_STACKED, .colour = YEAR_LOAD_COLOUR},
        {.name = "the periods", .values = represented, .style = TRACE_STEPS, .colour = COLOUR_INK},
    };
    html_printf(out,
                "<section><h2>%s</h2><p class=note>Each day's mean load, and that of the period that stands in "
                "for it.</p>\n",
                load->name);
    chart_write(out, axis, unit.name, traces, COUNT_OF(traces));
    fputs("</section>\n", out);
}

static void write_charts(struct arena *arena, const struct design_report *report, FILE *out)
{
    const struct period_set *period_set = report->period_set;
    if (period_set->block_count == 0)
        return;

    struct time_axis axis = year_axis(arena, period_set);
    if (design_report_has_year(report))
        write_unserved_charts(arena, report, &axis, out);

    for (int i = 0; i < period_set->input_count; i++)
        if (period_set->inputs[i].load_carrier != NOT_A_LOAD)
            write_load_chart(arena, period_set, &period_set->inputs[i], &axis, out);
}

void design_write_html(const struct design_report *report, FILE *out)
{
    struct arena arena = {0};
    const struct text_table *tables = design_tables_create(&arena, report);
    struct design_summary summary = design_summary_create(&arena, report);

    html_begin(out, arena_printf(&arena, "Design for %s", report->period_set->site->name));
    html_printf(out, "<p>%s</p>\n<p>%s</p>\n", summary.headline, summary.comparison);
    for (int i = 0; i < summary.warning_count; i++)
        html_printf(out, "<p class=warning>%s</p>\n", summary.warnings[i]);

    /* The charts go between the answer and the tables on how it was found. */
    for (int i = 0; i < DESIGN_TABLE_PERIODS; i++)
        table_write_html(&tables[i], out);
    write_charts(&arena, report, out);
    for (int i = DESIGN_TABLE_PERIODS; i < DESIGN_TABLE_COUNT; i++)
        table_write_html(&tables[i], out);

    html_end(out);
    arena_release(&arena);
}
