#include "tools/design/summary.h"

#include <math.h>
#include <string.h>

#include "config/carrier_units.h"
#include "tools/design/phrases.h"
#include "tools/report/amounts.h"
#include "tools/report/table.h"

/* The daily plans keep a yearly limit only approximately. A smaller excess, in kWh or kg, is not reported. */
#define EXCESS_FACTOR 1.001
#define EXCESS_MARGIN 0.5

/* Weights that miss 365 days by more than this are probably a mistake. */
#define MAX_YEAR_ERROR_DAYS 7

/* The baseline's own gap is mentioned if it could be this share of the saving. */
#define MAX_DOUBTFUL_SAVING 0.1

struct summary_writer {
    struct arena *arena;
    const struct design_report *report;
    const struct site *site;
    struct design_summary summary;
};

static void add_warning(struct summary_writer *writer, const char *text)
{
    *ARENA_APPEND(writer->arena, writer->summary.warnings, writer->summary.warning_count) = text;
}

static void warn_of_unserved_demand(struct summary_writer *writer)
{
    const struct annual_totals *year = &writer->report->year.annual;
    bool any_unserved = false;

    for (int i = 0; i < writer->site->carrier_count; i++) {
        if (year->unserved[i].worst_kw == 0)
            continue;

        const char *shortfall = shortfall_phrase(writer->arena, writer->site, year, i);
        add_warning(writer, arena_printf(writer->arena, "Over the whole year, %s.", shortfall));
        any_unserved = true;
    }

    if (any_unserved)
        add_warning(writer, "To size for such a day, add it under 'periods' with weight 0.");
}

static void warn_if_exceeded(struct summary_writer *writer, const struct quota *quota, const char *name,
                             struct shown_unit unit, double used)
{
    /* Only the year's totals are known here, so shorter quotas cannot be checked. */
    if (quota->period.kind != PERIOD_YEAR || used <= EXCESS_FACTOR * quota->amount + EXCESS_MARGIN)
        return;

    const char *amount = coarse_digits(writer->arena, unit, quota->amount);
    const char *excess = coarse_digits(writer->arena, unit, used - quota->amount);
    add_warning(writer, arena_printf(writer->arena, "Over the whole year, %s of %s %s is passed by %s %s.", name,
                                     amount, unit.name, excess, unit.name));
}

static void warn_of_exceeded_limits(struct summary_writer *writer)
{
    const struct site *site = writer->site;
    const struct annual_totals *year = &writer->report->year.annual;

    if (site->co2.capped)
        warn_if_exceeded(writer, &site->co2.cap, "the CO2 cap", (struct shown_unit){"kg", 1}, year->co2_kg);

    for (int i = 0; i < site->network_count; i++) {
        const struct network *network = &site->networks[i];
        const char *name = arena_printf(writer->arena, "%s's quota", network->name);

        for (int j = 0; j < network->quota_count; j++)
            warn_if_exceeded(writer, &network->quotas[j], name, carrier_energy_unit(site, network->carrier),
                             year->import_kwh[i]);
    }
}

static void warn_about_year(struct summary_writer *writer)
{
    const struct whole_year *year = &writer->report->year;
    if (!design_report_has_year(writer->report)) {
        add_warning(writer,
                    arena_printf(writer->arena, "The design was not run through the year: %s.", year->problem));
        return;
    }

    warn_of_unserved_demand(writer);
    warn_of_exceeded_limits(writer);
    if (year->violation_days > 0) {
        add_warning(writer, arena_printf(writer->arena,
                                         "In %d of the year's plans, a rule such as a balance or a storage's "
                                         "target had to give way.",
                                         year->violation_days));
    }
}

static void warn_of_wrong_weights(struct summary_writer *writer)
{
    const struct period_set *period_set = writer->report->period_set;
    double period_hours = hours_of(site_horizon_ms(writer->site));
    double days = 0;

    for (int p = 0; p < period_set->period_count; p++)
        days += period_set->periods[p].weight * period_hours / 24;

    if (fabs(days - 365) > MAX_YEAR_ERROR_DAYS)
        add_warning(writer, arena_printf(writer->arena, "The periods' weights make a year of %.0f days.", days));
}

static int count_offers_with_choice(const struct study *study, const char *choice)
{
    int count = 0;

    for (int i = 0; i < study->offer_count; i++)
        if (study->offers[i].choice && strcmp(study->offers[i].choice, choice) == 0)
            count++;
    return count;
}

static void warn_of_lone_choices(struct summary_writer *writer)
{
    const struct study *study = &writer->site->study;

    for (int i = 0; i < study->offer_count; i++) {
        const struct offer *offer = &study->offers[i];

        if (offer->choice && count_offers_with_choice(study, offer->choice) == 1) {
            add_warning(writer, arena_printf(writer->arena, "Only %s has the choice '%s'; is that misspelt?",
                                             offer->name, offer->choice));
        }
    }
}

static const char *whole_money(struct arena *arena, const struct site *site, double amount)
{
    return money_text(arena, site->currency, amount, 0);
}

static const char *explain_infeasible_baseline(const struct summary_writer *writer)
{
    const struct evaluation *nearest = &writer->report->baseline.evaluation;
    const char *text = "The existing plant alone cannot serve the study, so there is no saving or payback to give.";

    for (int i = 0; i < writer->site->carrier_count; i++)
        if (nearest->annual.unserved[i].worst_kw > 0)
            text = arena_printf(writer->arena, "%s With nothing built, %s.", text,
                                shortfall_phrase(writer->arena, writer->site, &nearest->annual, i));
    if (nearest->violation[0] != '\0')
        text = arena_printf(writer->arena, "%s With nothing built, %s.", text, nearest->violation);
    return text;
}

static const char *comparison(const struct summary_writer *writer)
{
    struct arena *arena = writer->arena;
    const struct site *site = writer->site;
    const struct baseline *baseline = &writer->report->baseline;
    struct payback payback = design_report_payback(writer->report);

    if (baseline->status == BASELINE_UNKNOWN)
        return "There was no time to find the cost of building nothing, so there is no saving or payback to give.";
    if (baseline->status == BASELINE_INFEASIBLE)
        return explain_infeasible_baseline(writer);
    if (payback.investment == 0)
        return "No investment was found that pays for itself.";

    const char *investment = whole_money(arena, site, payback.investment);
    if (isnan(payback.years))
        return arena_printf(arena,
                            "The investment of %s never pays back: building nothing costs %s a year less to run.",
                            investment, whole_money(arena, site, -payback.saving));

    return arena_printf(
        arena,
        "Against building nothing, it saves %s a year in operation. The investment of %s pays back in %s years.",
        whole_money(arena, site, payback.saving), investment, grouped_decimals(arena, payback.years, 1));
}

static void warn_about_saving(struct summary_writer *writer)
{
    const struct baseline *baseline = &writer->report->baseline;
    struct payback payback = design_report_payback(writer->report);
    if (baseline->status != BASELINE_COSTED || payback.investment == 0)
        return;

    if (payback.net_saving < 0)
        add_warning(writer, arena_printf(
                                writer->arena,
                                "With the yearly cost of the investment, building nothing is cheaper by %s a year.",
                                whole_money(writer->arena, writer->site, -payback.net_saving)));

    double doubt = baseline->evaluation.cost - baseline->bound;
    if (payback.saving > 0 && doubt > MAX_DOUBTFUL_SAVING * payback.saving)
        add_warning(writer, arena_printf(writer->arena,
                                         "Better operation of the existing plant may give up to %s of that saving. "
                                         "A smaller --gap narrows this.",
                                         whole_money(writer->arena, writer->site, fmin(doubt, payback.saving))));
}

static const char *headline(struct arena *arena, const struct site *site, const struct sizing_result *result)
{
    const struct evaluation *best = &result->ranking[0];
    const char *cost = whole_money(arena, site, annual_cost(&best->annual));

    const char *caveat = result->proven ? "" : " The gap asked for was not reached.";
    return arena_printf(
        arena, "The best design has %s: %s a year, proven within %.2f %% of the optimum in %.1f s.%s",
        design_phrase(arena, &site->study, &best->design), cost, 100 * sizing_gap(result), result->seconds, caveat);
}

struct design_summary design_summary_create(struct arena *arena, const struct design_report *report)
{
    struct summary_writer writer = {.arena = arena, .report = report, .site = report->period_set->site};

    writer.summary.headline = headline(arena, writer.site, &report->result);
    writer.summary.comparison = comparison(&writer);
    warn_about_saving(&writer);
    warn_about_year(&writer);
    warn_of_wrong_weights(&writer);
    warn_of_lone_choices(&writer);
    return writer.summary;
}
