#include "tools/design/tables.h"

#include <math.h>

#include "milp/design/year/fit.h"

struct writer {
    struct arena *arena;
    const struct design_report *report;
    const struct site *site;
    const struct appraisal *chosen;
    const struct annual *year; /* NULL if it was not run */
};

static struct text_table begin(const struct writer *w, const char *title, const char *const *headings)
{
    struct text_table table = {.arena = w->arena, .title = title};
    for (; headings[table.width]; table.width++)
        table_cell(&table, "%s", headings[table.width]);
    return table;
}

static void number_cell(struct text_table *table, double value)
{
    table_cell(table, "%s", grouped_digits(table->arena, value));
}

static const char *titled(const struct writer *w, const char *title)
{
    return arena_printf(w->arena, "%s%s%s", title, *w->site->currency ? ", " : "", w->site->currency);
}

static const char *size_text(const struct writer *w, const struct offer *offer, double copies, double size)
{
    if (offer->kind == OFFER_UNIT) {
        const struct part *part = &w->site->units[offer->asset].parts[0];
        return arena_printf(w->arena, "%s kW of %s%s", grouped_digits(w->arena, size * part_rating_kw(part, false)),
                            w->site->carriers[part->modes[0].curve.carriers[0]].name, copies > 1 ? " each" : "");
    }
    if (offer->kind == OFFER_RENEWABLE && w->report->timetable->block_count) {
        struct driver output = {.profile = &w->site->renewables[offer->asset].power};
        struct fit fit = driver_fit(w->report->timetable, &output);
        return arena_printf(w->arena, "%s kW at its peak", grouped_digits(w->arena, copies * fit.year_peak));
    }
    if (offer->kind != OFFER_STORAGE)
        return "";
    const struct storage *storage = &w->site->storages[offer->asset];
    return arena_printf(w->arena, "%s kWh, %s kW", grouped_digits(w->arena, copies * storage->capacity_kwh),
                        grouped_digits(w->arena, copies * storage->max_discharge_kw));
}

static struct text_table build_table(const struct writer *w)
{
    const struct study *study = &w->site->study;
    const struct design *design = &w->chosen->design;
    struct text_table table =
        begin(w, titled(w, "What to build"), (const char *[]){"", "copies", "size", "investment", "a year", NULL});
    double total = 0;
    table.text_columns = 1 << 2;
    for (int i = 0; i < study->offer_count; i++) {
        const struct offer *offer = &study->offers[i];
        double investment = offer_investment(offer, design->copies[i], design->size[i]);
        if (!design->copies[i])
            continue;
        table_cell(&table, "%s", offer->name);
        table_cell(&table, "%.4g", design->copies[i]);
        table_cell(&table, "%s", size_text(w, offer, design->copies[i], design->size[i]));
        number_cell(&table, investment);
        number_cell(&table, investment * offer_annuity(study, offer));
        total += investment;
    }
    table.ends_in_total = true;
    for (int i = 0; i < 3; i++)
        table_cell(&table, "%s", i ? "" : (table.cell_count > table.width ? "total" : "nothing"));
    number_cell(&table, total);
    number_cell(&table, w->chosen->annual.ownership[OWNERSHIP_INVESTMENT]);
    return table;
}

static void deviation_cell(struct text_table *table, double value, double of)
{
    double percent = of ? round(1000 * (value - of) / fabs(of)) / 10 : 0;
    table_cell(table, percent ? "%+.1f %%" : "%.1f %%", percent ? percent : 0);
}

static struct text_table begin_comparison(const struct writer *w, const char *title)
{
    return begin(w, title, (const char *[]){"", "periods", w->year ? "whole year" : NULL, "difference", NULL});
}

static void compare(const struct writer *w, struct text_table *table, const char *name, double periods, double year)
{
    if (fabs(periods) < 0.5 && (!w->year || fabs(year) < 0.5))
        return;
    table_cell(table, "%s", name);
    number_cell(table, periods);
    if (!w->year)
        return;
    number_cell(table, year);
    if (fabs(periods) < 0.5 || fabs(year - periods) < 0.5)
        table_cell(table, "%s", "");
    else
        deviation_cell(table, year, periods);
}

static struct text_table cost_table(const struct writer *w)
{
    const struct annual *periods = &w->chosen->annual, *year = &w->report->year.annual;
    struct text_table table = begin_comparison(w, titled(w, "Cost a year"));
    for (int i = 0; i < OWNERSHIP_COUNT; i++)
        compare(w, &table, ownership_names[i], periods->ownership[i], year->ownership[i]);
    for (int i = 0; i < COST_KIND_COUNT; i++)
        compare(w, &table, cost_kind_names[i], periods->operation[i], year->operation[i]);
    compare(w, &table, "total", annual_cost(periods), annual_cost(year));
    table.ends_in_total = true;
    if (w->year)
        table.note = arena_printf(
            w->arena, "The year is %.10s to %.10s%s, planned with hindsight. Unserved demand is not priced.",
            zone_text(w->site->calendar.zone, w->report->timetable->year.from_ms).text,
            zone_text(w->site->calendar.zone, w->report->timetable->year.to_ms - 1).text,
            timetable_year_factor(w->report->timetable) > 1.001 ? ", scaled up to 365 days" : "");
    return table;
}

static struct text_table energy_table(const struct writer *w)
{
    const struct annual *periods = &w->chosen->annual, *year = &w->report->year.annual;
    struct text_table table = begin_comparison(w, "Connections and energy");
    for (int i = 0; i < w->site->network_count; i++) {
        const char *name = w->site->networks[i].name;
        compare(w, &table, arena_printf(w->arena, "%s, highest import, kW", name), periods->peak_kw[i],
                year->peak_kw[i]);
        compare(w, &table, arena_printf(w->arena, "%s, import, kWh", name), periods->import_kwh[i],
                year->import_kwh[i]);
    }
    compare(w, &table, "CO2, kg", periods->co2_kg, year->co2_kg);
    for (int i = 0; i < w->site->carrier_count; i++)
        compare(w, &table, arena_printf(w->arena, "%s unserved, kWh", w->site->carriers[i].name), 0,
                year->unserved[i].energy_kwh);
    return table;
}

const char *design_summary(struct arena *arena, const struct study *study, const struct design *design)
{
    const char *text = NULL;
    for (int i = 0; i < study->offer_count; i++)
        if (design->copies[i])
            text = arena_printf(
                arena, "%s%s%.3g %s%s", text ? text : "", text ? ", " : "", design->copies[i],
                study->offers[i].name,
                offer_is_sized_unit(&study->offers[i]) ? arena_printf(arena, " (size %.3g)", design->size[i]) : "");
    return text ? text : "nothing";
}

static struct text_table runners_up_table(const struct writer *w)
{
    const struct sizing_result *result = &w->report->result;
    struct text_table table = begin(w, titled(w, "Runners-up"), (const char *[]){"", "a year", "more", NULL});
    for (int i = 1; i < result->ranked; i++) {
        double cost = annual_cost(&result->ranking[i].annual);
        table_cell(&table, "%s", design_summary(w->arena, &w->site->study, &result->ranking[i].design));
        number_cell(&table, cost);
        number_cell(&table, cost - annual_cost(&w->chosen->annual));
    }
    table.note = "The cheapest of the others that were costed. Within the gap, their order is not proven.";
    return table;
}

static struct text_table period_table(const struct writer *w)
{
    const struct timetable *timetable = w->report->timetable;
    struct text_table table = begin(w, "Periods", (const char *[]){"start", "times a year", "", NULL});
    table.text_columns = 1 << 2;
    for (const struct timetable_period *period = timetable->periods;
         period < timetable->periods + timetable->period_count; period++) {
        table_cell(&table, "%s", zone_text(w->site->calendar.zone, period->start_ms).text);
        table_cell(&table, "%.1f", period->weight);
        table_cell(&table, "%s%s", period->peak_of ? "the peak of " : "", period->peak_of ? period->peak_of : "");
    }
    return table;
}

static struct text_table fit_table(const struct writer *w)
{
    const struct timetable *timetable = w->report->timetable;
    struct text_table table = begin(w, "How the periods differ from the year's data",
                                    (const char *[]){"", "mean", "peak", "duration curve", NULL});
    for (int i = 0; i < timetable->driver_count && timetable->block_count; i++) {
        struct fit fit = driver_fit(timetable, &timetable->drivers[i]);
        table_cell(&table, "%s: %s", timetable->drivers[i].section, timetable->drivers[i].name);
        deviation_cell(&table, fit.mean, fit.year_mean);
        deviation_cell(&table, fit.peak, fit.year_peak);
        table_cell(&table, "%.1f %%", 100 * fit.duration_error);
    }
    return table;
}

static struct text_table search_table(const struct writer *w)
{
    static const char *const levels[] = {"branches, by the global bounds",
                                         "branches, by the master",
                                         "designs, by relaxed periods",
                                         "designs, by their dearest machines",
                                         "designs, by periods with whole machines",
                                         "designs, by the worker"};
    struct text_table table =
        begin(w, "What the search ruled out, and at which level", (const char *[]){"", "count", NULL});
    for (int level = 0; level < LEVEL_COUNT && !w->report->single; level++) {
        table_cell(&table, "%s", levels[level]);
        number_cell(&table, w->report->result.settled[level]);
    }
    return table;
}

void findings_write(struct findings *findings, const struct design_report *report)
{
    static struct text_table (*const tables[DESIGN_TABLES])(const struct writer *) = {
        build_table, cost_table, energy_table, runners_up_table, period_table, fit_table, search_table};
    const struct sizing_result *result = &report->result;
    struct writer w = {&findings->arena, report, report->timetable->site, &result->ranking[0],
                       *report->year.problem ? NULL : &report->year.annual};
    for (int i = 0; i < DESIGN_TABLES; i++)
        findings->tables[i] = tables[i](&w);
    findings_warn(findings, report);
    findings->headline = arena_printf(
        w.arena, "The best design has %s: %s %s%sa year, proven within %.2f %% of the optimum in %.1f s.%s",
        design_summary(w.arena, &w.site->study, &w.chosen->design),
        grouped_digits(w.arena, annual_cost(&w.chosen->annual)), w.site->currency, *w.site->currency ? " " : "",
        100 * sizing_gap(result), result->seconds, result->proven ? "" : " The gap asked for was not reached.");
}
