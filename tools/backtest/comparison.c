#include "tools/backtest/comparison.h"

#include <math.h>

/* A percentage of the rules' cost must not divide by zero. */
#define MIN_REFERENCE_COST 1e-9

enum { MAX_VIOLATIONS_LISTED = 10 }; /* for each strategy */

/* Returns the row's values, by strategy, for the caller to fill. */
static double *add_row(struct comparison *comparison, enum row_kind kind, const char *label, int decimals,
                       const char *json_key, const char *json_subkey)
{
    struct comparison_row *row = ARENA_APPEND(&comparison->arena, comparison->rows, comparison->row_count);

    *row = (struct comparison_row){
        .kind = kind,
        .label = label,
        .decimals = decimals,
        .json_key = json_key,
        .json_subkey = json_subkey,
    };
    return row->values;
}

static void add_cost_rows(struct comparison *comparison, const struct site *site, const struct outcome *outcomes)
{
    const char *total_label = "Cost";
    if (site->currency[0] != '\0')
        total_label = arena_printf(&comparison->arena, "Cost, %s", site->currency);

    double *totals = add_row(comparison, ROW_TOTAL_COST, total_label, 2, "cost", NULL);
    for (int s = 0; s < STRATEGY_COUNT; s++)
        totals[s] = outcome_total_cost(&outcomes[s]);

    for (int kind = 0; kind < COST_KIND_COUNT; kind++) {
        const char *label = arena_printf(&comparison->arena, "  %s", cost_kind_names[kind]);
        double *costs = add_row(comparison, ROW_COST_PART, label, 2, "costs", cost_kind_names[kind]);
        for (int s = 0; s < STRATEGY_COUNT; s++)
            costs[s] = outcomes[s].cost[kind];
    }
}

static void add_operation_rows(struct comparison *comparison, const struct site *site,
                               const struct outcome *outcomes)
{
    struct arena *arena = &comparison->arena;

    for (int i = 0; i < site->network_count; i++) {
        const char *name = site->networks[i].name;
        const char *label = arena_printf(arena, "Peak of %s, kW", name);
        double *peaks_kw = add_row(comparison, ROW_OTHER, label, 1, "peak_kw", name);
        for (int s = 0; s < STRATEGY_COUNT; s++)
            peaks_kw[s] = outcomes[s].peak_kw[i];
    }

    double *co2_kg = add_row(comparison, ROW_OTHER, "CO2, kg", 0, "co2_kg", NULL);
    for (int s = 0; s < STRATEGY_COUNT; s++)
        co2_kg[s] = outcomes[s].co2_kg;

    for (int i = 0; i < site->unit_count; i++) {
        const char *name = site->units[i].name;
        const char *label = arena_printf(arena, "Starts of %s", name);
        double *starts = add_row(comparison, ROW_OTHER, label, 0, "starts", name);
        for (int s = 0; s < STRATEGY_COUNT; s++)
            starts[s] = outcomes[s].starts[i];
    }

    for (int i = 0; i < site->carrier_count; i++) {
        const char *name = site->carriers[i].name;
        const char *label = arena_printf(arena, "Unserved %s, kWh", name);
        double *unserved_kwh = add_row(comparison, ROW_OTHER, label, 1, "unserved_kwh", name);
        for (int s = 0; s < STRATEGY_COUNT; s++)
            unserved_kwh[s] = outcomes[s].unserved_kwh[i];
    }

    double *plans = add_row(comparison, ROW_OTHER, "Plans made", 0, "plans", NULL);
    for (int s = 0; s < STRATEGY_COUNT; s++)
        plans[s] = outcomes[s].plans;
}

static void add_warning(struct comparison *comparison, const char *text)
{
    *ARENA_APPEND(&comparison->arena, comparison->warnings, comparison->warning_count) = text;
}

static void add_warnings(struct comparison *comparison, const struct backtest *backtest)
{
    struct arena *arena = &comparison->arena;
    const struct zone *zone = backtest->site->calendar.zone;

    for (int i = 0; i < backtest->gaps.count; i++) {
        const struct data_gap *gap = &backtest->gaps.items[i];
        const char *text = arena_printf(
            arena, "The column '%s' lacks %.1f h, first at %s. The same hours of an earlier day stand in.",
            gap->column->name, hours_of(gap->missing_ms), zone_text(zone, gap->first_ms).text);
        add_warning(comparison, text);
    }

    int failed_plans = backtest->outcomes[STRATEGY_RHEMS].failed_plans;
    if (failed_plans > 0)
        add_warning(comparison, arena_printf(arena, "The planner failed %d times.", failed_plans));

    const struct simulation_settings *simulation = &backtest->site->simulation;
    if (simulation->preset != PRESET_PERFECT || simulation->imperfections.count > 0)
        add_warning(comparison,
                    "rhems and the rules ran imperfect plant. Hindsight ran the plant of the site file.");

    for (int s = 0; s < STRATEGY_COUNT; s++) {
        const struct outcome *outcome = &backtest->outcomes[s];

        if (outcome->counters) {
            const char *counters = counters_text(arena, backtest->site, outcome->counters);
            add_warning(comparison, arena_printf(arena, COUNTERS_HEADING " (%s):%s", strategy_names[s], counters));
        }

        for (int i = 0; i < outcome->violation_count && i < MAX_VIOLATIONS_LISTED; i++) {
            const struct plant_violation *violation = &outcome->violations[i];
            const char *text =
                arena_printf(arena, "Violation by %s at %s: %s %s.", strategy_names[s],
                             zone_text(zone, violation->at_ms).text, violation->asset, violation->description);
            add_warning(comparison, text);
        }
    }
}

static const char *make_subtitle(struct arena *arena, const struct backtest *backtest)
{
    const struct site *site = backtest->site;
    struct time_text from = zone_text(site->calendar.zone, backtest->timeline.span.from_ms);
    struct time_text to = zone_text(site->calendar.zone, backtest->timeline.span.to_ms);

    return arena_printf(arena, "%s to %s (%s), simulated with a %s period and a plan every %s.", from.text, to.text,
                        site->timezone, duration_text(site->control.period_ms).text,
                        duration_text(site->control.replan_ms).text);
}

static bool has_quota_or_co2_cap(const struct site *site)
{
    for (int i = 0; i < site->network_count; i++) {
        if (site->networks[i].quota_count > 0)
            return true;
    }
    return site->co2.capped;
}

static const char *make_headline(struct arena *arena, const struct backtest *backtest)
{
    const struct outcome *rhems = &backtest->outcomes[STRATEGY_RHEMS];
    const struct outcome *rules = &backtest->outcomes[STRATEGY_RULES];
    const struct outcome *perfect = &backtest->outcomes[STRATEGY_PERFECT];

    double rules_cost = outcome_total_cost(rules);
    double saving = rules_cost - outcome_total_cost(rhems);
    double possible_saving = rules_cost - outcome_total_cost(perfect);
    double percent = 100 * fabs(saving) / fmax(MIN_REFERENCE_COST, fabs(rules_cost));

    const char *share = "";
    if (saving > 0 && possible_saving > 0)
        share = arena_printf(arena, ", which is %.0f %% of what hindsight saves", 100 * saving / possible_saving);

    const char *caveat = "";
    if (has_quota_or_co2_cap(backtest->site))
        caveat = " Quotas and the CO2 cap are not counted there, and the rules ignore them.";

    return arena_printf(
        arena,
        "rhems costs %.2f %s (%.1f %%) %s than the rules%s. Limits violated: %d by rhems, %d by the rules.%s",
        fabs(saving), backtest->site->currency, percent, saving >= 0 ? "less" : "more", share,
        rhems->violation_count, rules->violation_count, caveat);
}

struct comparison comparison_create(const struct backtest *backtest)
{
    struct comparison comparison = {0};

    comparison.subtitle = make_subtitle(&comparison.arena, backtest);
    comparison.headline = make_headline(&comparison.arena, backtest);
    add_cost_rows(&comparison, backtest->site, backtest->outcomes);
    add_operation_rows(&comparison, backtest->site, backtest->outcomes);
    add_warnings(&comparison, backtest);
    return comparison;
}

void comparison_release(struct comparison *comparison)
{
    arena_release(&comparison->arena);
}

bool comparison_row_is_shown(const struct comparison_row *row)
{
    if (row->kind == ROW_TOTAL_COST)
        return true;

    double magnitude = 0;
    for (int s = 0; s < STRATEGY_COUNT; s++)
        magnitude += fabs(row->values[s]);

    double half_of_last_digit = pow(10, -row->decimals) / 2;
    return magnitude >= half_of_last_digit;
}
