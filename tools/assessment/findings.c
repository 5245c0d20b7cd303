#include "tools/assessment/findings.h"

#include <math.h>

#include "config/carrier_units.h"
#include "tools/assessment/strangers.h"
#include "tools/report/amounts.h"

#define KG_PER_TONNE 1000

/* From this total on, cents only distract. */
#define MIN_ROUNDED_TOTAL 1000

/* A shorter gap or comparison is not worth a sentence. */
#define MIN_NOTABLE_HOURS 0.5

/* A smaller error of the model, as a share of the bills, needs no explanation. */
#define MIN_NOTABLE_ERROR 0.001

/* A week has every kind of day once. */
#define MIN_TELLING_HOURS (6.5 * 24)

/* A saving is doubtful if the model's unexplained error is this share of it. */
#define DOUBTFUL_ERROR_SHARE 0.5

/* A smaller share of the saving needs no warning, and a small one no mention. */
#define NOTABLE_SHARE 0.1
#define SMALL_SHARE 0.02

struct writer {
    struct arena *arena;
    const struct assessment *assessment;
    struct assessment_findings findings;
};

#define ADD(writer, list, ...) SENTENCES_ADD((writer)->arena, &(writer)->findings.list, __VA_ARGS__)

int assessment_money_decimals(const struct assessment *assessment)
{
    return fabs(costs_total(&assessment->costs)) < MIN_ROUNDED_TOTAL ? 2 : 0;
}

const char *assessment_money(struct arena *arena, const struct assessment *assessment, double amount)
{
    return money_text(arena, assessment->site->currency, amount, assessment_money_decimals(assessment));
}

const char *co2_text(struct arena *arena, double co2_kg)
{
    if (fabs(co2_kg) < KG_PER_TONNE)
        return arena_printf(arena, "%s kg", grouped_decimals(arena, co2_kg, 0));
    return arena_printf(arena, "%s t", grouped_decimals(arena, co2_kg / KG_PER_TONNE, 1));
}

static const char *money(const struct writer *writer, double amount)
{
    return assessment_money(writer->arena, writer->assessment, amount);
}

static const char *time_words(const struct writer *writer, double hours)
{
    bool in_days = hours >= 2 * hours_of(DAY_MS);
    double count = round(10 * (in_days ? hours / hours_of(DAY_MS) : hours)) / 10;

    return arena_printf(writer->arena, "%g %s%s", count, in_days ? "day" : "hour", count == 1 ? "" : "s");
}

static void add_cost(struct writer *writer)
{
    const struct assessment *assessment = writer->assessment;
    const char *total = money(writer, costs_total(&assessment->costs));
    const char *bills = money(writer, assessment->bill.total);

    if (fabs(costs_total(&assessment->costs) - assessment->bill.total) < 0.005)
        ADD(writer, results, "The bills came to %s.", bills);
    else if (assessment->site->network_count == 0)
        ADD(writer, results, "The plant cost %s.", total);
    else
        ADD(writer, results, "The plant cost %s, of which the bills were %s.", total, bills);

    if (assessment->costs.co2_kg > 0)
        ADD(writer, results, "Its imports emitted %s of CO2.", co2_text(writer->arena, assessment->costs.co2_kg));
}

static void add_saving(struct writer *writer, enum saving_kind kind)
{
    const struct comparison_with *other = &writer->assessment->comparisons[kind];
    const char *time = time_words(writer, other->hours);
    const char *amount = money(writer, fabs(other->saving));
    const char *direction = other->saving >= 0 ? "less" : "more";

    double base = kind == SAVING_PREDICTED ? costs_total(&writer->assessment->costs) : costs_total(&other->costs);
    if (base > 0)
        amount = arena_printf(writer->arena, "%s (%.1f %%)", amount, 100 * fabs(other->saving) / base);

    if (kind == SAVING_PREDICTED)
        ADD(writer, results, "In %s of shadow mode, rhems would have cost %s %s than the plant's own controls.",
            time, amount, direction);
    else
        ADD(writer, results, "In %s of control, rhems cost %s %s than its simple rules would have.", time, amount,
            direction);

    if (fabs(other->co2_saved_kg) >= 1)
        ADD(writer, results, "That is with %s %s CO2.", co2_text(writer->arena, fabs(other->co2_saved_kg)),
            other->co2_saved_kg > 0 ? "less" : "more");

    if (other->saving - other->weak_plant_saving > SMALL_SHARE * fabs(other->saving))
        ADD(writer, results,
            "If the machines and storages fall short of their ratings, the saving would be about %s.",
            money(writer, other->weak_plant_saving));
}

static void add_model_error(struct writer *writer)
{
    const struct assessment *assessment = writer->assessment;
    struct model_error error = assessment_model_error(assessment);
    if (error.bills == 0)
        return;

    bool all_checked = true;
    for (int i = 0; i < assessment->site->network_count; i++)
        all_checked &= !isnan(assessment->checks[i].modelled);

    ADD(writer, results, "Given the real dispatch, the site file reproduces %s to within %s (%.2f %%).",
        all_checked ? "the bills" : "the bills that can be checked", money(writer, error.plain),
        100 * error.plain / error.bills);
    if (error.plain > MIN_NOTABLE_ERROR * error.bills && error.with_drift < (1 - NOTABLE_SHARE) * error.plain)
        ADD(writer, results, "With each machine's measured consumption, it is within %s (%.2f %%).",
            money(writer, error.with_drift), 100 * error.with_drift / error.bills);
}

static void warn_of_drift(struct writer *writer, int machine)
{
    const struct assessment *assessment = writer->assessment;
    const struct site *site = assessment->site;
    double extra = assessment->evidence.drifts.extra[machine];
    int input = assessment->evidence.balances.machines[machine].main_input;
    bool by_meter = assessment->evidence.drifts.sources[machine] == DRIFT_BY_METER;

    double cost = assessment_drift_cost(assessment, machine);
    const char *cost_clause = cost > 0 ? arena_printf(writer->arena, ", which cost %s", money(writer, cost)) : "";

    ADD(writer, warnings, "%s used %.0f %% %s %s than its curve says%s. %s", site->machines[machine].name,
        100 * fabs(extra), extra > 0 ? "more" : "less", site->carriers[input].name, cost_clause,
        by_meter ? "Have it inspected, or correct its curve with 'rhems fit'."
                 : "This is inferred from the site's other meters, so it may also be equipment that runs with it.");
}

static void warn_of_unused_units(struct writer *writer, const struct comparison_with *other)
{
    const struct assessment *assessment = writer->assessment;

    for (int i = 0; i < assessment->site->unit_count; i++) {
        double real_hours = quarter_hours_sum(assessment->evidence.measured.running[i], assessment->stored.count);
        double other_hours = quarter_hours_sum(other->operation.running[i], assessment->stored.count);

        if (real_hours == 0 && other_hours >= MIN_NOTABLE_HOURS)
            ADD(writer, warnings,
                "The backtest runs %s for %s. It never ran, so nothing shows that it works as stated.",
                assessment->site->units[i].name, time_words(writer, other_hours));
    }
}

/* The bill shows only the recorded peak, so a higher one in the backtest would seem to be free. */
static void warn_of_unrecorded_peaks(struct writer *writer)
{
    const struct assessment *assessment = writer->assessment;
    const struct site *site = assessment->site;

    for (int i = 0; i < site->network_count; i++) {
        const struct network *network = &site->networks[i];

        double peak_kw = 0;
        for (int j = 0; j < network->charge_count; j++)
            peak_kw = fmax(peak_kw, unrecorded_peak_kw(&assessment->evidence, &network->charges[j],
                                                       assessment->stored.span.from_ms));

        if (peak_kw > 0)
            ADD(writer, warnings,
                "The record begins in mid-month. The saving assumes that %s had already set a peak of %s, as the "
                "site file says.",
                network->name, amount_text(writer->arena, carrier_power_unit(site, network->carrier), peak_kw));
    }
}

static void warn_of_comparison(struct writer *writer, const struct comparison_with *other)
{
    const struct assessment *assessment = writer->assessment;
    struct span span = assessment->stored.span;
    double notable = NOTABLE_SHARE * fabs(other->saving);

    struct model_error error = assessment_model_error(assessment);
    if (error.bills == 0)
        ADD(writer, warnings, "No bill can be checked against the site file, so the saving rests on its curves.");
    else if (error.with_drift > DOUBTFUL_ERROR_SHARE * fabs(other->saving))
        ADD(writer, warnings, "The saving is uncertain: the site file leaves %s of the bills unexplained.",
            money(writer, error.with_drift));

    if (other->hours < MIN_TELLING_HOURS)
        ADD(writer, warnings, "Less than a week was compared, so other days may differ widely.");

    bool has_whole_months = billing_month_containing(assessment->site, span.from_ms).from_ms == span.from_ms &&
                            billing_month_containing(assessment->site, span.to_ms).from_ms == span.to_ms;
    if (!has_whole_months && fabs(other->demand_saving) > notable)
        ADD(writer, warnings,
            "With rhems, the demand charges are %s %s. They are billed once a month, so that part of the "
            "difference does not grow with the "
            "number of days.",
            money(writer, fabs(other->demand_saving)), other->demand_saving > 0 ? "lower" : "higher");

    if (other->costs.of[COST_UNSERVED] > notable)
        ADD(writer, warnings,
            "In the backtest, rhems left some load unserved. Its penalty of %s counts against it.",
            money(writer, other->costs.of[COST_UNSERVED]));
    if (other->rules_penalty > notable)
        ADD(writer, warnings, "The rules would have left some load unserved. Their penalty of %s is not counted.",
            money(writer, other->rules_penalty));

    warn_of_unrecorded_peaks(writer);
    warn_of_unused_units(writer, other);
}

static void warn_of_gaps(struct writer *writer)
{
    const struct assessment *assessment = writer->assessment;

    const char *stranger = stranger_in_record(assessment->site, &assessment->stored, assessment->stored.span);
    if (stranger)
        ADD(writer, warnings,
            "The record has %s, but the site file does not, so the costs are incomplete. Use the site file of "
            "that time.",
            stranger);

    double uncompared_hours = 0;
    for (int i = 0; i < assessment->days.count; i++)
        if (assessment->days.items[i].kind == SAVING_NONE)
            uncompared_hours += assessment->days.items[i].recorded_hours;

    if (assessment->is_backtested && uncompared_hours >= MIN_NOTABLE_HOURS)
        ADD(writer, warnings,
            "No saving is given for %s. Those days had manual control, a change of mode, an island, too few "
            "readings or other assets.",
            time_words(writer, uncompared_hours));

    for (int i = 0; i < assessment->site->network_count; i++) {
        const char *name = assessment->site->networks[i].name;

        double missing_hours = 0;
        for (int quarter = 0; quarter < assessment->stored.count; quarter++)
            missing_hours +=
                isnan(assessment->evidence.measured.import_kw[i][quarter]) ? hours_of(QUARTER_HOUR_MS) : 0;

        if (missing_hours >= MIN_NOTABLE_HOURS)
            ADD(writer, warnings, "The import of %s is missing for %s, so its bill is too low.", name,
                time_words(writer, missing_hours));
        else if (!track_is_metered(&assessment->stored, track_of("networks", name, "import")))
            ADD(writer, warnings, "%s has no meter, so its bill is calculated from the machines and loads.", name);
    }
}

static const char *subtitle(struct arena *arena, const struct assessment *assessment)
{
    const struct zone *zone = assessment->site->calendar.zone;
    struct span span = assessment->stored.span;
    bool is_cut = span.from_ms > assessment->asked.from_ms || span.to_ms < assessment->asked.to_ms;

    return arena_printf(arena, "From %s to %s, %s time.%s", zone_text(zone, span.from_ms).text,
                        zone_text(zone, span.to_ms).text, assessment->site->timezone,
                        is_cut ? " The rest of the span has no record." : "");
}

struct assessment_findings assessment_findings(struct arena *arena, const struct assessment *assessment)
{
    struct writer writer = {.arena = arena, .assessment = assessment};
    writer.findings.title = arena_printf(arena, "Energy report for %s", assessment->site->name);
    writer.findings.subtitle = subtitle(arena, assessment);

    add_cost(&writer);
    for (int kind = 0; kind < SAVING_KIND_COUNT; kind++)
        if (assessment->comparisons[kind].hours > 0)
            add_saving(&writer, kind);
    add_model_error(&writer);

    for (int i = 0; i < assessment->site->machine_count; i++)
        if (assessment_names_machine(assessment, i))
            warn_of_drift(&writer, i);

    enum saving_kind main_kind = assessment_main_saving(assessment);
    if (main_kind != SAVING_NONE)
        warn_of_comparison(&writer, &assessment->comparisons[main_kind]);
    warn_of_gaps(&writer);
    return writer.findings;
}
