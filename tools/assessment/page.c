#include "tools/assessment/page.h"

#include <math.h>

#include "config/carrier_units.h"
#include "tools/assessment/findings.h"
#include "tools/assessment/tables.h"
#include "tools/backtest/outcome.h"
#include "tools/report/amounts.h"
#include "tools/report/chart.h"
#include "tools/report/html.h"

/* These are places in the charts' palette. */
enum { ACTUAL_COLOUR = 1 };
static const int saving_colours[SAVING_KIND_COUNT] = {[SAVING_PREDICTED] = 0, [SAVING_ACHIEVED] = 6};

static const char *const saving_labels[SAVING_KIND_COUNT] = {"rhems would have saved", "saved over the rules"};

void assessment_write_text(const struct assessment *assessment, FILE *out)
{
    struct arena arena = {0};
    struct assessment_findings findings = assessment_findings(&arena, assessment);
    struct assessment_tables tables = assessment_tables(&arena, assessment);

    fprintf(out, "%s\n%s\n\n", findings.title, findings.subtitle);
    for (int i = 0; i < findings.results.count; i++)
        fprintf(out, "%s\n", findings.results.items[i]);
    fputc('\n', out);

    for (int i = 0; i < findings.warnings.count; i++)
        fprintf(out, "Note: %s\n", findings.warnings.items[i]);
    if (findings.warnings.count > 0)
        fputc('\n', out);

    for (int i = 0; i < tables.count; i++)
        table_write_text(&tables.items[i], out);
    arena_release(&arena);
}

static void write_figure(FILE *out, const char *label, const char *value)
{
    html_printf(out, "<div><b>%s</b>%s</div>", value, label);
}

static void write_headline(struct arena *arena, const struct assessment *assessment, FILE *out)
{
    struct model_error error = assessment_model_error(assessment);

    fputs("<div class=figures>", out);
    write_figure(out, "the plant cost", assessment_money(arena, assessment, costs_total(&assessment->costs)));

    for (int kind = 0; kind < SAVING_KIND_COUNT; kind++)
        if (assessment->comparisons[kind].hours > 0)
            write_figure(out, saving_labels[kind],
                         assessment_money(arena, assessment, assessment->comparisons[kind].saving));

    if (error.bills > 0)
        write_figure(out, "error of the model", arena_printf(arena, "%.1f %%", 100 * error.plain / error.bills));
    if (assessment->costs.co2_kg > 0)
        write_figure(out, "CO2 emitted", co2_text(arena, assessment->costs.co2_kg));
    fputs("</div>\n", out);
}

static void write_daily_chart(struct arena *arena, const struct assessment *assessment, FILE *out)
{
    const struct recorded_days *days = &assessment->days;

    struct step *steps = ARENA_ARRAY(arena, struct step, days->count);
    for (int i = 0; i < days->count; i++)
        steps[i] = (struct step){days->items[i].span.from_ms, days->items[i].span.to_ms, 0};

    struct trace traces[SAVING_KIND_COUNT];
    int trace_count = 0;
    for (int kind = 0; kind < SAVING_KIND_COUNT; kind++) {
        if (assessment->comparisons[kind].hours == 0)
            continue;

        double *savings = ARENA_ARRAY(arena, double, days->count);
        for (int i = 0; i < days->count; i++)
            savings[i] = (int)days->items[i].kind == kind ? days->items[i].saving : 0;

        traces[trace_count] = (struct trace){saving_labels[kind], savings, TRACE_STACKED, saving_colours[kind], 0};
        trace_count++;
    }

    struct time_axis axis = {assessment->site->calendar.zone, steps, days->count};
    fputs("<section><h2>Saving by day</h2><p class=note>Demand charges are not included.</p>\n", out);
    chart_write(out, &axis, assessment->site->currency, traces, trace_count);
    fputs("</section>\n", out);
}

static struct trace import_trace(struct arena *arena, const struct assessment *assessment,
                                 const struct timeline *timeline, const struct operation *operation, int network)
{
    const struct stored *stored = &assessment->stored;
    double unit_kw = carrier_power_unit(assessment->site, assessment->site->networks[network].carrier).size;
    double *values = ARENA_ARRAY(arena, double, timeline->slot_count);

    for (int slot = 0; slot < timeline->slot_count; slot++) {
        const struct step *step = &timeline->slots[slot];

        double highest_kw = NAN;
        for (int i = stored_quarter(stored, step->start_ms); i < stored_quarter(stored, step->end_ms); i++)
            highest_kw = fmax(highest_kw, operation->import_kw[network][i] - operation->export_kw[network][i]);
        values[slot] = isnan(highest_kw) ? 0 : highest_kw / unit_kw;
    }
    return (struct trace){"Actual", values, TRACE_STEPS, ACTUAL_COLOUR, 0};
}

static void write_import_chart(struct arena *arena, const struct assessment *assessment, int network, FILE *out)
{
    const struct site *site = assessment->site;
    struct timeline timeline = timeline_create(arena, assessment->stored.span);

    struct trace traces[1 + SAVING_KIND_COUNT] = {
        import_trace(arena, assessment, &timeline, &assessment->evidence.measured, network)};
    int trace_count = 1;

    for (int kind = 0; kind < SAVING_KIND_COUNT; kind++) {
        if (assessment->comparisons[kind].hours == 0)
            continue;

        traces[trace_count] =
            import_trace(arena, assessment, &timeline, &assessment->comparisons[kind].operation, network);
        traces[trace_count].name = comparison_words(kind);
        traces[trace_count].colour = saving_colours[kind];
        trace_count++;
    }

    struct time_axis axis = {site->calendar.zone, timeline.slots, timeline.slot_count};
    html_printf(out, "<section><h2>Import from %s</h2>\n", site->networks[network].name);
    if (timeline.slot_ms > QUARTER_HOUR_MS)
        html_printf(out, "<p class=note>The highest quarter hour in each %g h.</p>\n", hours_of(timeline.slot_ms));
    chart_write(out, &axis, carrier_power_unit(site, site->networks[network].carrier).name, traces, trace_count);
    fputs("</section>\n", out);
}

void assessment_write_html(const struct assessment *assessment, FILE *out)
{
    struct arena arena = {0};
    struct assessment_findings findings = assessment_findings(&arena, assessment);
    struct assessment_tables tables = assessment_tables(&arena, assessment);

    html_begin(out, findings.title);
    html_printf(out, "<p class=note>%s</p>\n", findings.subtitle);
    write_headline(&arena, assessment, out);

    fputs("<p>", out);
    for (int i = 0; i < findings.results.count; i++)
        html_printf(out, "%s\n", findings.results.items[i]);
    for (int i = 0; i < findings.warnings.count; i++)
        html_printf(out, "<p class=warning>%s</p>\n", findings.warnings.items[i]);

    for (int i = 0; i < tables.summary_count; i++)
        table_write_html(&tables.items[i], out);

    if (assessment_main_saving(assessment) != SAVING_NONE)
        write_daily_chart(&arena, assessment, out);
    for (int i = 0; i < assessment->site->network_count; i++)
        write_import_chart(&arena, assessment, i, out);

    for (int i = tables.summary_count; i < tables.count; i++)
        table_write_html(&tables.items[i], out);

    html_end(out);
    arena_release(&arena);
}
