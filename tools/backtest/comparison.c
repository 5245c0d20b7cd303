#include "tools/backtest/comparison.h"

#include <math.h>

#include "config/carrier_units.h"
#include "tools/report/words.h"

struct table_builder {
    struct comparison *comparison;
    const struct site *site;
    const struct outcome *outcomes;
};

/* Returns the row's values, by strategy, for the caller to fill. */
static double *add_row(struct comparison *comparison, enum row_kind kind, const char *label, int decimals,
                       const char *json_key, const char *json_subkey)
{
    struct comparison_row *row = ARENA_APPEND(&comparison->arena, comparison->rows, comparison->row_count);

    *row = (struct comparison_row){
        .kind = kind,
        .label = label,
        .unit_size = 1,
        .decimals = decimals,
        .json_key = json_key,
        .json_subkey = json_subkey,
    };
    return row->values;
}

/* For an asset's or a carrier's values in kW or kWh. */
static double *add_amount_row(struct comparison *comparison, const char *title, const char *name,
                              struct shown_unit unit, const char *json_key)
{
    const char *label = arena_printf(&comparison->arena, "%s %s, %s", title, name, unit.name);
    double *values = add_row(comparison, ROW_OTHER, label, amount_decimals(unit, 1), json_key, name);

    comparison->rows[comparison->row_count - 1].unit_size = unit.size;
    return values;
}

static void add_total_row(const struct table_builder *table, const char *label, const char *json_key,
                          double (*total_of)(const struct outcome *outcome))
{
    if (table->site->currency[0] != '\0')
        label = arena_printf(&table->comparison->arena, "%s, %s", label, table->site->currency);

    double *totals = add_row(table->comparison, ROW_TOTAL_COST, label, 2, json_key, NULL);
    for (int s = 0; s < STRATEGY_COUNT; s++)
        totals[s] = total_of(&table->outcomes[s]);
}

static void add_part_rows(const struct table_builder *table, bool penalties)
{
    for (int kind = 0; kind < COST_KIND_COUNT; kind++) {
        if (cost_is_penalty(kind) != penalties)
            continue;

        const char *label = arena_printf(&table->comparison->arena, "  %s", cost_kind_words(kind));
        double *costs = add_row(table->comparison, ROW_PART, label, 2, "costs", cost_kind_names[kind]);
        for (int s = 0; s < STRATEGY_COUNT; s++)
            costs[s] = table->outcomes[s].cost[kind];
    }
}

static void add_cost_rows(const struct table_builder *table)
{
    add_total_row(table, "Money", "money", outcome_money);
    add_part_rows(table, false);
    add_total_row(table, "Penalties", "penalties", outcome_penalties);
    add_part_rows(table, true);
    add_total_row(table, "Cost in all", "cost", outcome_total_cost);
}

static void add_supply_rows(const struct table_builder *table)
{
    struct comparison *comparison = table->comparison;

    for (int i = 0; i < table->site->carrier_count; i++) {
        const char *name = table->site->carriers[i].name;
        struct shown_unit energy = carrier_energy_unit(table->site, i);

        double *unserved_kwh = add_amount_row(comparison, "Unserved", name, energy, "unserved_kwh");
        for (int s = 0; s < STRATEGY_COUNT; s++)
            unserved_kwh[s] = table->outcomes[s].unserved_kwh[i];

        double *shortfall_kwh =
            add_amount_row(comparison, "Reserve lacking in", name, energy, "reserve_shortfall_kwh");
        for (int s = 0; s < STRATEGY_COUNT; s++)
            shortfall_kwh[s] = table->outcomes[s].reserve_shortfall_kwh[i];
    }

    double *spilled_kwh = add_row(comparison, ROW_OTHER, "Surplus spilled, kWh", 1, "spilled_kwh", NULL);
    for (int s = 0; s < STRATEGY_COUNT; s++)
        spilled_kwh[s] = table->outcomes[s].spilled_kwh;
}

static void add_network_rows(const struct table_builder *table)
{
    struct comparison *comparison = table->comparison;

    for (int i = 0; i < table->site->network_count; i++) {
        const char *name = table->site->networks[i].name;
        struct shown_unit power = carrier_power_unit(table->site, table->site->networks[i].carrier);
        struct shown_unit energy = carrier_energy_unit(table->site, table->site->networks[i].carrier);

        double *peaks_kw = add_amount_row(comparison, "Peak of", name, power, "peak_kw");
        for (int s = 0; s < STRATEGY_COUNT; s++)
            peaks_kw[s] = table->outcomes[s].peak_kw[i];

        double *excess_kwh = add_amount_row(comparison, "Over the quota of", name, energy, "over_quota_kwh");
        for (int s = 0; s < STRATEGY_COUNT; s++)
            excess_kwh[s] = table->outcomes[s].over_quota_kwh[i];
    }

    double *co2_kg = add_row(comparison, ROW_OTHER, "CO2, kg", 0, "co2_kg", NULL);
    for (int s = 0; s < STRATEGY_COUNT; s++)
        co2_kg[s] = table->outcomes[s].co2_kg;

    double *excess_kg = add_row(comparison, ROW_OTHER, "Over the CO2 cap, kg", 0, "over_co2_cap_kg", NULL);
    for (int s = 0; s < STRATEGY_COUNT; s++)
        excess_kg[s] = table->outcomes[s].over_co2_cap_kg;
}

static void add_count_rows(const struct table_builder *table)
{
    struct comparison *comparison = table->comparison;

    double *all_starts = add_row(comparison, ROW_OTHER, "Starts", 0, "total_starts", NULL);
    for (int s = 0; s < STRATEGY_COUNT; s++)
        all_starts[s] = outcome_total_starts(&table->outcomes[s], table->site);

    for (int i = 0; i < table->site->unit_count; i++) {
        const char *name = table->site->units[i].name;
        const char *label = arena_printf(&comparison->arena, "  %s", name);
        double *starts = add_row(comparison, ROW_PART, label, 0, "starts", name);
        for (int s = 0; s < STRATEGY_COUNT; s++)
            starts[s] = table->outcomes[s].starts[i];
    }

    double *plans = add_row(comparison, ROW_OTHER, "Plans made", 0, "plans", NULL);
    for (int s = 0; s < STRATEGY_COUNT; s++)
        plans[s] = table->outcomes[s].plans;
}

struct comparison comparison_create(const struct backtest *backtest)
{
    struct comparison comparison = {0};
    comparison.subtitle = findings_subtitle(&comparison.arena, backtest);
    comparison.results = findings_results(&comparison.arena, backtest);
    comparison.warnings = findings_warnings(&comparison.arena, backtest);

    struct table_builder table = {&comparison, backtest->site, backtest->outcomes};
    add_cost_rows(&table);
    add_supply_rows(&table);
    add_network_rows(&table);
    add_count_rows(&table);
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
        magnitude += fabs(row->values[s]) / row->unit_size;

    double half_of_last_digit = pow(10, -row->decimals) / 2;
    return magnitude >= half_of_last_digit;
}
