#include "tools/design/tables.h"

#include <math.h>

#include "config/carrier_units.h"
#include "milp/design/year/aggregation_error.h"
#include "tools/design/phrases.h"
#include "tools/report/amounts.h"
#include "tools/report/words.h"

/* Numbers are printed without decimals, so a smaller one shows as zero. */
#define MIN_VISIBLE_VALUE 0.5
/* Data that is scaled up by more than this is noticeably shorter than a year. */
#define MIN_NOTED_YEAR_FACTOR 1.001

enum { THIRD_COLUMN = 1 << 2 };

/* For money and mass, which are shown as they are. */
static const struct shown_unit unconverted = {"", 1};

static const char *const ownership_words[OWNERSHIP_COUNT] = {
    [OWNERSHIP_INVESTMENT] = "yearly cost of the investment",
    [OWNERSHIP_UPKEEP] = "fixed upkeep",
    [OWNERSHIP_SUBSIDIES] = "subsidies",
    [OWNERSHIP_CONNECTIONS] = "connections",
};

struct table_writer {
    struct arena *arena;
    const struct design_report *report;
    const struct period_set *period_set;
    const struct site *site;
    const struct evaluation *best;
    bool has_year;
};

/* `headings` ends with NULL. */
static struct text_table begin_table(const struct table_writer *writer, const char *title,
                                     const char *const *headings)
{
    struct text_table table = {.arena = writer->arena, .title = title};

    for (int i = 0; headings[i]; i++) {
        table_cell(&table, "%s", headings[i]);
        table.width++;
    }
    return table;
}

static void text_cell(struct text_table *table, const char *text)
{
    table_cell(table, "%s", text);
}

static void number_cell(struct text_table *table, double value)
{
    text_cell(table, grouped_decimals(table->arena, value, 0));
}

/* The difference from the reference, in percent of it. Zero has no sign. */
static void deviation_cell(struct text_table *table, double value, double reference)
{
    double percent = 0;
    if (reference != 0)
        percent = round(1000 * (value - reference) / fabs(reference)) / 10;

    if (percent == 0)
        text_cell(table, "0.0 %");
    else
        table_cell(table, "%+.1f %%", percent);
}

static const char *with_currency(const struct table_writer *writer, const char *title)
{
    if (writer->site->currency[0] == '\0')
        return title;
    return arena_printf(writer->arena, "%s, %s", title, writer->site->currency);
}

static const char *rating_text(struct arena *arena, struct shown_unit unit, double value)
{
    return arena_printf(arena, "%s %s", coarse_digits(arena, unit, value), unit.name);
}

static const char *unit_size_text(const struct table_writer *writer, const struct unit *unit, double copies,
                                  double size)
{
    const struct carrier *carrier = &writer->site->carriers[unit_main_carrier(unit)];
    double rating_kw = size * part_rating_kw(&unit->parts[0], false);
    const char *rating = rating_text(writer->arena, power_unit(&carrier->shown), rating_kw);

    return arena_printf(writer->arena, "%s of %s%s", rating, carrier->name, copies > 1 ? " each" : "");
}

static const char *size_text(const struct table_writer *writer, const struct offer *offer, double copies,
                             double size)
{
    struct arena *arena = writer->arena;
    const struct site *site = writer->site;

    if (offer->kind == OFFER_UNIT)
        return unit_size_text(writer, &site->units[offer->asset], copies, size);

    if (offer->kind == OFFER_STORAGE) {
        const struct storage *storage = &site->storages[offer->asset];
        struct shown_unit energy = carrier_energy_unit(site, storage->carrier);
        struct shown_unit power = carrier_power_unit(site, storage->carrier);

        return arena_printf(arena, "%s, %s", rating_text(arena, energy, copies * storage->capacity_kwh),
                            rating_text(arena, power, copies * storage->max_discharge_kw));
    }

    if (offer->kind == OFFER_RENEWABLE && writer->period_set->block_count > 0) {
        const struct renewable *renewable = &site->renewables[offer->asset];
        struct shown_unit power = carrier_power_unit(site, renewable->carrier);
        double peak_kw = aggregation_error_of(writer->period_set, &renewable->power).year_peak;

        return arena_printf(arena, "%s at its peak", rating_text(arena, power, copies * peak_kw));
    }
    return "";
}

static struct text_table build_table(const struct table_writer *writer)
{
    static const char *const headings[] = {"", "copies", "size", "investment", "a year", NULL};
    const struct study *study = &writer->site->study;
    const struct design *design = &writer->best->design;
    struct text_table table = begin_table(writer, with_currency(writer, "What to build"), headings);
    table.text_columns = THIRD_COLUMN;
    table.ends_in_total = true;

    bool builds_anything = false;
    for (int i = 0; i < study->offer_count; i++) {
        if (design->copies[i] == 0)
            continue;

        const struct offer *offer = &study->offers[i];
        double investment = offer_investment(offer, design->copies[i], design->size[i]);
        builds_anything = true;

        text_cell(&table, offer->name);
        text_cell(&table, significant_digits(writer->arena, design->copies[i]));
        text_cell(&table, size_text(writer, offer, design->copies[i], design->size[i]));
        number_cell(&table, investment);
        number_cell(&table, investment * offer_annuity(study, offer));
    }

    text_cell(&table, builds_anything ? "total" : "nothing");
    text_cell(&table, "");
    text_cell(&table, "");
    number_cell(&table, design_investment(study, design));
    number_cell(&table, writer->best->annual.ownership[OWNERSHIP_INVESTMENT]);
    return table;
}

static bool shows_as_zero(double value)
{
    return fabs(value) < MIN_VISIBLE_VALUE;
}

static void add_saving(struct text_table *table, const char *name, double without, double with)
{
    text_cell(table, name);
    number_cell(table, without);
    number_cell(table, with);
    number_cell(table, without - with);
}

/* As add_saving(), unless the row would show only zeros. */
static void add_saving_part(struct text_table *table, const char *name, double without, double with)
{
    if (!shows_as_zero(without) || !shows_as_zero(with))
        add_saving(table, name, without, with);
}

static struct text_table saving_table(const struct table_writer *writer)
{
    static const char *const headings[] = {"", "nothing built", "this design", "saving", NULL};
    const struct baseline *baseline = &writer->report->baseline;
    struct text_table table = begin_table(writer, with_currency(writer, "Saving a year"), headings);
    if (baseline->status != BASELINE_COSTED || design_report_payback(writer->report).investment == 0)
        return table;

    const struct annual_totals *without = &baseline->evaluation.annual;
    const struct annual_totals *with = &writer->best->annual;
    for (int i = 0; i < COST_KIND_COUNT; i++)
        add_saving_part(&table, cost_kind_words(i), without->operation[i], with->operation[i]);
    for (int i = OWNERSHIP_INVESTMENT + 1; i < OWNERSHIP_COUNT; i++)
        add_saving_part(&table, ownership_words[i], without->ownership[i], with->ownership[i]);

    double annuity = with->ownership[OWNERSHIP_INVESTMENT];
    add_saving(&table, "operation in all", annual_cost(without), annual_cost(with) - annuity);
    add_saving(&table, ownership_words[OWNERSHIP_INVESTMENT], 0, annuity);
    add_saving(&table, "total", annual_cost(without), annual_cost(with));

    table.ends_in_total = true;
    table.note = "Both plants are operated as well as possible, on the same periods.";
    return table;
}

/* Begins a table that compares the periods with the whole year, if that was run. */
static struct text_table begin_comparison(const struct table_writer *writer, const char *title)
{
    static const char *const with_year[] = {"", "periods", "whole year", "difference", NULL};
    static const char *const without_year[] = {"", "periods", NULL};

    return begin_table(writer, title, writer->has_year ? with_year : without_year);
}

/* A row that would show only zeros is left out. */
static void add_comparison(const struct table_writer *writer, struct text_table *table, const char *name,
                           struct shown_unit unit, double in_periods, double in_year)
{
    if (shows_as_zero(in_periods) && (!writer->has_year || shows_as_zero(in_year)))
        return;

    text_cell(table, name);
    text_cell(table, coarse_digits(writer->arena, unit, in_periods));
    if (!writer->has_year)
        return;

    text_cell(table, coarse_digits(writer->arena, unit, in_year));
    if (shows_as_zero(in_periods) || shows_as_zero(in_year - in_periods))
        text_cell(table, "");
    else
        deviation_cell(table, in_year, in_periods);
}

static const char *year_note(const struct table_writer *writer)
{
    const struct zone *zone = writer->site->calendar.zone;
    struct span year = writer->period_set->year;
    bool is_scaled = period_set_year_factor(writer->period_set) > MIN_NOTED_YEAR_FACTOR;

    /* The first ten characters of a time are its date. */
    return arena_printf(writer->arena,
                        "The year is %.10s to %.10s%s, planned with hindsight. Unserved demand is not priced.",
                        zone_text(zone, year.from_ms).text, zone_text(zone, year.to_ms - 1).text,
                        is_scaled ? ", scaled up to 365 days" : "");
}

static struct text_table cost_table(const struct table_writer *writer)
{
    const struct annual_totals *periods = &writer->best->annual;
    const struct annual_totals *year = &writer->report->year.annual;
    struct text_table table = begin_comparison(writer, with_currency(writer, "Cost a year"));

    for (int i = 0; i < OWNERSHIP_COUNT; i++)
        add_comparison(writer, &table, ownership_words[i], unconverted, periods->ownership[i], year->ownership[i]);
    for (int i = 0; i < COST_KIND_COUNT; i++)
        add_comparison(writer, &table, cost_kind_words(i), unconverted, periods->operation[i], year->operation[i]);

    add_comparison(writer, &table, "total", unconverted, annual_cost(periods), annual_cost(year));
    table.ends_in_total = true;
    if (writer->has_year)
        table.note = year_note(writer);
    return table;
}

static struct text_table energy_table(const struct table_writer *writer)
{
    const struct site *site = writer->site;
    const struct annual_totals *periods = &writer->best->annual;
    const struct annual_totals *year = &writer->report->year.annual;
    struct text_table table = begin_comparison(writer, "Connections and energy");

    for (int i = 0; i < site->network_count; i++) {
        struct shown_unit power = carrier_power_unit(site, site->networks[i].carrier);
        struct shown_unit energy = carrier_energy_unit(site, site->networks[i].carrier);
        const char *peak_name =
            arena_printf(writer->arena, "%s, highest import, %s", site->networks[i].name, power.name);
        const char *import_name =
            arena_printf(writer->arena, "%s, import, %s", site->networks[i].name, energy.name);

        add_comparison(writer, &table, peak_name, power, periods->peak_kw[i], year->peak_kw[i]);
        add_comparison(writer, &table, import_name, energy, periods->import_kwh[i], year->import_kwh[i]);
    }
    add_comparison(writer, &table, "CO2, kg", unconverted, periods->co2_kg, year->co2_kg);

    /* A feasible design serves all demand in the periods. */
    for (int i = 0; i < site->carrier_count; i++) {
        struct shown_unit energy = carrier_energy_unit(site, i);
        const char *name = arena_printf(writer->arena, "%s unserved, %s", site->carriers[i].name, energy.name);
        add_comparison(writer, &table, name, energy, 0, year->unserved[i].energy_kwh);
    }
    return table;
}

static struct text_table runners_up_table(const struct table_writer *writer)
{
    static const char *const headings[] = {"", "a year", "more", NULL};
    const struct sizing_result *result = &writer->report->result;
    struct text_table table = begin_table(writer, with_currency(writer, "Runners-up"), headings);
    table.note = "The cheapest of the others that were costed. Within the gap, their order is not proven.";

    for (int i = 1; i < result->ranked; i++) {
        const struct evaluation *runner_up = &result->ranking[i];
        double cost = annual_cost(&runner_up->annual);

        text_cell(&table, design_phrase(writer->arena, &writer->site->study, &runner_up->design));
        number_cell(&table, cost);
        number_cell(&table, cost - annual_cost(&writer->best->annual));
    }
    return table;
}

static struct text_table periods_table(const struct table_writer *writer)
{
    static const char *const headings[] = {"start", "times a year", "", NULL};
    struct text_table table = begin_table(writer, "Periods", headings);
    table.text_columns = THIRD_COLUMN;

    for (int p = 0; p < writer->period_set->period_count; p++) {
        const struct representative_period *period = &writer->period_set->periods[p];

        text_cell(&table, zone_text(writer->site->calendar.zone, period->start_ms).text);
        table_cell(&table, "%.1f", period->weight);
        if (period->peak_of)
            table_cell(&table, "the peak of %s", period->peak_of);
        else
            text_cell(&table, "");
    }
    return table;
}

static struct text_table aggregation_error_table(const struct table_writer *writer)
{
    static const char *const headings[] = {"", "mean", "peak", "duration curve", NULL};
    const struct period_set *period_set = writer->period_set;
    struct text_table table = begin_table(writer, "How the periods differ from the year's data", headings);
    if (period_set->block_count == 0)
        return table;

    for (int i = 0; i < period_set->input_count; i++) {
        const struct input_series *input = &period_set->inputs[i];
        struct aggregation_error error = aggregation_error_of(period_set, input->profile);

        table_cell(&table, "%s: %s", input->section, input->name);
        deviation_cell(&table, error.periods_mean, error.year_mean);
        deviation_cell(&table, error.periods_peak, error.year_peak);
        table_cell(&table, "%.1f %%", 100 * error.duration_error);
    }
    return table;
}

static struct text_table search_table(const struct table_writer *writer)
{
    static const char *const headings[] = {"", "count", NULL};
    static const char *const labels[LEVEL_COUNT] = {
        [LEVEL_GLOBAL] = "branches, by the global bounds",
        [LEVEL_MASTER] = "branches, by the master",
        [LEVEL_RELAXED] = "designs, by relaxed periods",
        [LEVEL_FAMILY] = "designs, by their dearest machines",
        [LEVEL_LOCAL] = "designs, by periods with whole machines",
        [LEVEL_WORKER] = "designs, by the worker",
    };
    struct text_table table = begin_table(writer, "What the search ruled out, and at which level", headings);
    if (writer->report->single)
        return table;

    for (int level = 0; level < LEVEL_COUNT; level++) {
        text_cell(&table, labels[level]);
        number_cell(&table, writer->report->result.pruned[level]);
    }
    return table;
}

struct text_table *design_tables_create(struct arena *arena, const struct design_report *report)
{
    struct table_writer writer = {.arena = arena,
                                  .report = report,
                                  .period_set = report->period_set,
                                  .site = report->period_set->site,
                                  .best = &report->result.ranking[0],
                                  .has_year = design_report_has_year(report)};
    struct text_table *tables = ARENA_ARRAY(arena, struct text_table, DESIGN_TABLE_COUNT);

    tables[DESIGN_TABLE_BUILD] = build_table(&writer);
    tables[DESIGN_TABLE_SAVING] = saving_table(&writer);
    tables[DESIGN_TABLE_COST] = cost_table(&writer);
    tables[DESIGN_TABLE_ENERGY] = energy_table(&writer);
    tables[DESIGN_TABLE_RUNNERS_UP] = runners_up_table(&writer);
    tables[DESIGN_TABLE_PERIODS] = periods_table(&writer);
    tables[DESIGN_TABLE_AGGREGATION_ERROR] = aggregation_error_table(&writer);
    tables[DESIGN_TABLE_SEARCH] = search_table(&writer);
    return tables;
}
