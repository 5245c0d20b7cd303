#include "tools/assessment/tables.h"

#include <math.h>

#include "config/carrier_units.h"
#include "forecast/records.h"
#include "tools/assessment/findings.h"
#include "tools/bill/output.h"
#include "tools/report/amounts.h"
#include "tools/report/words.h"

enum { MAX_ALARM_ROWS = 20 };

const char *comparison_words(enum saving_kind kind)
{
    return kind == SAVING_PREDICTED ? "With rhems" : "With the rules";
}

/* `headings` ends in NULL. */
static struct text_table begin_table(struct arena *arena, const char *title, const char *const *headings)
{
    struct text_table table = {.arena = arena, .title = title};

    for (; headings[table.width]; table.width++)
        table_cell(&table, "%s", headings[table.width]);
    return table;
}

static void add_number(struct text_table *table, double value, int decimals)
{
    table_cell(table, "%s", isnan(value) ? "" : grouped_decimals(table->arena, value, decimals));
}

static void add_percent(struct text_table *table, double share, bool with_sign)
{
    double percent = round(10 * 100 * share) / 10 + 0.0;

    if (isfinite(share))
        table_cell(table, "%s%.1f %%", with_sign && percent > 0 ? "+" : "", percent);
    else
        table_cell(table, "%s", "");
}

/* The real operation's column, and then that of each comparison, with its saving. */
static struct text_table begin_comparison(struct arena *arena, const struct assessment *assessment,
                                          const char *title, bool with_saving)
{
    struct text_table table = begin_table(arena, title, (const char *[]){"", "Actual", NULL});

    for (int kind = 0; kind < SAVING_KIND_COUNT; kind++) {
        if (assessment->comparisons[kind].hours == 0)
            continue;

        table_cell(&table, "%s", comparison_words(kind));
        if (with_saving)
            table_cell(&table, "Saving");
    }
    table.width = table.cell_count;
    return table;
}

static void add_cost_row(struct text_table *table, const struct assessment *assessment, const char *label,
                         double actual, const double others[SAVING_KIND_COUNT])
{
    int decimals = assessment_money_decimals(assessment);
    table_cell(table, "%s", capitalised(table->arena, label));
    add_number(table, actual, decimals);

    for (int kind = 0; kind < SAVING_KIND_COUNT; kind++) {
        if (assessment->comparisons[kind].hours == 0)
            continue;

        add_number(table, others[kind], decimals);
        add_number(table, kind == SAVING_PREDICTED ? actual - others[kind] : others[kind] - actual, decimals);
    }
}

static struct text_table costs_table(struct arena *arena, const struct assessment *assessment)
{
    const struct costs *predicted = &assessment->comparisons[SAVING_PREDICTED].costs;
    const struct costs *achieved = &assessment->comparisons[SAVING_ACHIEVED].costs;
    const char *currency = assessment->site->currency;
    const char *title = currency[0] ? arena_printf(arena, "Costs in %s", currency) : "Costs";

    struct text_table table = begin_comparison(arena, assessment, title, true);
    table.ends_in_total = true;
    if (assessment_main_saving(assessment) != SAVING_NONE)
        table.note = "The other columns are from a backtest of the same measured days. Income is negative.";

    double least_shown = 0.5 * pow(10, -assessment_money_decimals(assessment));
    for (int kind = 0; kind < COST_KIND_COUNT; kind++) {
        double actual = assessment->costs.of[kind];
        double others[SAVING_KIND_COUNT] = {predicted->of[kind], achieved->of[kind]};

        if (fmax(fabs(actual), fmax(fabs(others[0]), fabs(others[1]))) >= least_shown)
            add_cost_row(&table, assessment, cost_kind_words(kind), actual, others);
    }

    double totals[SAVING_KIND_COUNT] = {costs_total(predicted), costs_total(achieved)};
    add_cost_row(&table, assessment, "total", costs_total(&assessment->costs), totals);
    return table;
}

static const char *check_remark(const struct assessment *assessment, int network)
{
    const struct balances *balances = &assessment->evidence.balances;
    int carrier = assessment->site->networks[network].carrier;

    if (!carrier_can_be_checked(balances, carrier))
        return "too few meters to check it";
    if (balances->carriers[carrier].main_network != network)
        return "checked with the carrier's main network";
    if (!balances->carriers[carrier].is_metered)
        return "by the machines' meters only";
    return "";
}

static struct text_table model_table(struct arena *arena, const struct assessment *assessment)
{
    static const char *const headings[] = {"", "Bill", "By the site file", "Error", "With drift", "", NULL};
    struct text_table table = begin_table(arena, "How far to trust the model", headings);
    table.text_columns = 1U << (table.width - 1);
    table.note =
        "Each bill is worked out again from the measured loads and outputs, through the site file's curves. "
        "The backtest includes the machines' drift and the demand that is left unexplained.";

    for (int i = 0; i < assessment->site->network_count; i++) {
        const struct bill_check *check = &assessment->checks[i];

        table_cell(&table, "%s", assessment->site->networks[i].name);
        add_number(&table, check->actual, assessment_money_decimals(assessment));
        add_number(&table, check->modelled, assessment_money_decimals(assessment));
        add_percent(&table, (check->modelled - check->actual) / fabs(check->actual), true);
        add_percent(&table, (check->modelled_with_drift - check->actual) / fabs(check->actual), true);
        table_cell(&table, "%s", check_remark(assessment, i));
    }
    return table;
}

static struct text_table machines_table(struct arena *arena, const struct assessment *assessment)
{
    static const char *const headings[] = {"", "Hours", "Starts", "Output", "Drift", "", NULL};
    static const char *const sources[] = {
        [DRIFT_UNKNOWN] = "", [DRIFT_BY_METER] = "by its meter", [DRIFT_BY_BALANCE] = "by the other meters"};
    const struct site *site = assessment->site;
    int count = assessment->stored.count;

    struct text_table table = begin_table(arena, "Machines", headings);
    table.text_columns = 1U << (table.width - 1);
    table.note = "Drift is how much more a machine consumed than its curve says.";

    for (int i = 0; i < site->machine_count; i++) {
        const struct machine_record *record = &assessment->evidence.balances.machines[i];
        struct shown_unit unit = carrier_energy_unit(site, unit_main_carrier(site_unit_of(site, i)));
        enum drift_source source = assessment->evidence.drifts.sources[i];

        table_cell(&table, "%s", site->machines[i].name);
        add_number(&table, quarter_hours_sum(record->running, count), 1);
        add_number(&table, known_sum(record->starts, count), 0);
        table_cell(&table, "%s", amount_text(arena, unit, quarter_hours_sum(record->output_kw, count)));
        add_percent(&table, source == DRIFT_UNKNOWN ? NAN : assessment->evidence.drifts.extra[i], true);
        table_cell(&table, "%s", sources[source]);
    }
    return table;
}

static void add_use(struct text_table *table, const struct assessment *assessment,
                    const struct operation *operation, int unit)
{
    double hours = quarter_hours_sum(operation->running[unit], assessment->stored.count);
    double starts = known_sum(operation->starts[unit], assessment->stored.count);

    table_cell(table, "%s h, %s start%s", grouped_decimals(table->arena, hours, 0),
               grouped_decimals(table->arena, starts, 0), starts == 1 ? "" : "s");
}

static struct text_table use_table(struct arena *arena, const struct assessment *assessment)
{
    struct text_table table =
        begin_comparison(arena, assessment, "Use of the machines, beside the backtest", false);

    for (int i = 0; i < assessment->site->unit_count && assessment_main_saving(assessment) != SAVING_NONE; i++) {
        table_cell(&table, "%s", assessment->site->units[i].name);
        add_use(&table, assessment, &assessment->evidence.measured, i);

        for (int kind = 0; kind < SAVING_KIND_COUNT; kind++)
            if (assessment->comparisons[kind].hours > 0)
                add_use(&table, assessment, &assessment->comparisons[kind].operation, i);
    }
    return table;
}

static struct text_table forecasts_table(struct arena *arena, const struct assessment *assessment)
{
    static const char *const headings[] = {"", "An hour ahead", "A day ahead", NULL};
    struct text_table table = begin_table(arena, "Forecast errors", headings);
    table.note = "Each is the mean error of an hour, as a share of the mean power.";

    for (int i = 0; i < forecast_quantity_count(assessment->site); i++) {
        struct forecast_errors errors = stored_forecast_errors(assessment->site, &assessment->stored, i);

        table_cell(&table, "%s", quantity_name(assessment->site, i));
        add_percent(&table, errors.hour_ahead, false);
        add_percent(&table, errors.day_ahead, false);
    }
    return table;
}

static void add_time_row(struct text_table *table, const char *label, double hours, double all_hours)
{
    if (round(10 * hours) <= 0)
        return;

    table_cell(table, "%s", capitalised(table->arena, label));
    add_number(table, hours, 1);
    add_percent(table, hours / all_hours, false);
}

static struct text_table modes_table(struct arena *arena, const struct assessment *assessment)
{
    struct text_table table = begin_table(arena, "Time in each mode", (const char *[]){"", "Hours", "Share", NULL});
    struct span span = assessment->stored.span;
    double all_hours = hours_of(span.to_ms - span.from_ms);
    double unrecorded_hours = all_hours;

    for (int mode = 0; mode <= MODE_MANUAL; mode++) {
        double hours = recorded_mode_hours(&assessment->stored, control_mode_names[mode], span);
        add_time_row(&table, mode_words(mode), hours, all_hours);
        unrecorded_hours -= hours;
    }

    add_time_row(&table, "rhems was not running", unrecorded_hours, all_hours);
    return table;
}

static struct text_table alarms_table(struct arena *arena, const struct assessment *assessment)
{
    static const char *const headings[] = {"", "Of", "Times", "Hours", "Last raised", NULL};
    const struct alarm_totals *alarms = &assessment->alarms;
    struct text_table table = begin_table(arena, "Alarms", headings);
    table.text_columns = 1U << 1;

    if (alarms->count == 0) {
        table = begin_table(arena, "Alarms", (const char *[]){"", NULL});
        table_cell(&table, "There were none.");
    }
    if (alarms->count > MAX_ALARM_ROWS)
        table.note = arena_printf(arena, "%d shorter ones are left out.", alarms->count - MAX_ALARM_ROWS);

    for (int i = 0; i < alarms->count && i < MAX_ALARM_ROWS; i++) {
        const struct alarm_total *total = &alarms->items[i];

        table_cell(&table, "%s", capitalised(arena, alarm_words(total->code)));
        table_cell(&table, "%s", total->subject);
        add_number(&table, total->count, 0);
        add_number(&table, total->hours, 1);
        table_cell(&table, "%s", zone_text(assessment->site->calendar.zone, total->last_ms).text);
    }
    return table;
}

static void add_table(struct assessment_tables *tables, struct text_table table)
{
    *ARENA_APPEND(table.arena, tables->items, tables->count) = table;
}

struct assessment_tables assessment_tables(struct arena *arena, const struct assessment *assessment)
{
    struct assessment_tables tables = {0};

    add_table(&tables, costs_table(arena, assessment));
    add_table(&tables, model_table(arena, assessment));
    tables.summary_count = tables.count;

    for (int i = 0; i < assessment->bill.invoice_count; i++)
        add_table(&tables, invoice_table(arena, assessment->site, &assessment->bill.invoices[i]));

    add_table(&tables, machines_table(arena, assessment));
    add_table(&tables, use_table(arena, assessment));
    add_table(&tables, forecasts_table(arena, assessment));
    add_table(&tables, modes_table(arena, assessment));
    add_table(&tables, alarms_table(arena, assessment));
    return tables;
}
