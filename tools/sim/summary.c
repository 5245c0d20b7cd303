#include "tools/sim/summary.h"

#include <math.h>

#include "common/json.h"
#include "common/units/amount_text.h"
#include "config/carrier_units.h"
#include "tools/report/words.h"
#include "tools/sim/counters.h"

/* A smaller cost would be printed as 0.00. */
#define MIN_PRINTED_COST 0.005

/* Each includes the spaces before its column. */
enum { NAME_WIDTH = 20, UNIT_WIDTH = 8 };

static void set_real(json_t *object, const char *key, double value)
{
    json_object_set_new(object, key, json_real(value));
}

static void add_networks(json_t *networks, const struct site *site, const struct plant_audit *audit)
{
    for (int i = 0; i < site->network_count; i++) {
        const struct network_audit *network = &audit->networks[i];
        json_t *entry = json_add_object(networks, site->networks[i].name);

        set_real(entry, "import_kwh", network->import_kwh);
        set_real(entry, "export_kwh", network->export_kwh);
        set_real(entry, "peak_kw", network->peak_kw);
        json_object_set_new(entry, "excursions", json_integer(network->excursions));
        set_real(entry, "worst_excursion_kw", network->worst_excursion_kw);
    }
}

static void add_carriers(json_t *carriers, const struct site *site, const struct plant_audit *audit)
{
    for (int i = 0; i < site->carrier_count; i++) {
        const struct carrier_audit *carrier = &audit->carriers[i];
        json_t *entry = json_add_object(carriers, site->carriers[i].name);

        set_real(entry, "load_kwh", carrier->load_kwh);
        set_real(entry, "unserved_kwh", carrier->unserved_kwh);
        set_real(entry, "dumped_kwh", carrier->dumped_kwh);
        set_real(entry, "spilled_kwh", carrier->spilled_kwh);
        set_real(entry, "worst_backlog_kwh", carrier->worst_backlog_kwh);
    }
}

static void add_storages(json_t *storages, const struct site *site, const struct plant_audit *audit)
{
    for (int i = 0; i < site->storage_count; i++) {
        json_t *entry = json_add_object(storages, site->storages[i].name);
        set_real(entry, "initial_kwh", audit->storages[i].initial_kwh);
        set_real(entry, "final_kwh", audit->storages[i].final_kwh);
    }
}

static void add_units(json_t *units, const struct site *site, const struct plant_audit *audit)
{
    for (int i = 0; i < site->unit_count; i++) {
        json_t *entry = json_add_object(units, site->units[i].name);
        json_object_set_new(entry, "starts", json_integer(plant_audit_unit_starts(audit, &site->units[i])));
    }
}

static void add_costs(json_t *costs, const struct plant_audit *audit)
{
    /* Adding zero turns -0 into 0. */
    for (int kind = 0; kind < PLANT_COST_COUNT; kind++)
        set_real(costs, plant_cost_names[kind], audit->cost[kind] + 0.0);
}

json_t *summary_violation_json(const struct plant_violation *violation)
{
    return json_pack("{ss ss ss ss}", "time", timestamp_text(violation->at_ms).text, "rule",
                     plant_rule_names[violation->rule], "asset", violation->asset, "description",
                     violation->description);
}

static json_t *violations_json(const struct plant_audit *audit)
{
    json_t *violations = json_array();
    for (int i = 0; i < plant_audit_kept_violations(audit); i++)
        json_array_append_new(violations, summary_violation_json(&audit->violations[i]));
    return violations;
}

json_t *summary_json(const struct site *site, const struct plant_audit *audit)
{
    json_t *summary = json_object();

    json_object_set_new(summary, "from", json_string(timestamp_text(audit->from_ms).text));
    json_object_set_new(summary, "to", json_string(timestamp_text(audit->to_ms).text));
    set_real(summary, "hours", hours_of(audit->to_ms - audit->from_ms));
    set_real(summary, "bridged_hours", hours_of(audit->bridged_ms));

    set_real(summary, "cost", plant_audit_cost(audit));
    add_costs(json_add_object(summary, "costs"), audit);
    set_real(summary, "co2_kg", audit->co2_kg);

    json_object_set_new(summary, "violation_count", json_integer(audit->violation_count));
    json_object_set_new(summary, "violations", violations_json(audit));

    add_networks(json_add_object(summary, "networks"), site, audit);
    add_carriers(json_add_object(summary, "carriers"), site, audit);
    add_storages(json_add_object(summary, "storages"), site, audit);
    add_units(json_add_object(summary, "units"), site, audit);

    struct arena arena = {0};
    counters_add_json(site, counters_list(&arena, site, audit), summary);
    arena_release(&arena);
    return summary;
}

static void print_costs(const struct site *site, const struct plant_audit *audit, FILE *out)
{
    fprintf(out, "\n%-24s %14s %s\n", "Cost", grouped_number(plant_audit_cost(audit), 2).text, site->currency);

    for (int kind = 0; kind < PLANT_COST_COUNT; kind++) {
        if (fabs(audit->cost[kind]) >= MIN_PRINTED_COST)
            fprintf(out, "  %-22s %14s\n", cost_name_words(plant_cost_names[kind]),
                    grouped_number(audit->cost[kind], 2).text);
    }
}

/* The unit goes into a table's heading if it is the same for the whole site, and otherwise after each row's name.
 */
static void print_row_name(const struct site *site, const char *name, struct shown_unit unit, FILE *out)
{
    if (site_shows_only_kw(site))
        fprintf(out, "  %-18s", name);
    else
        fprintf(out, "  %-18s %-*s", name, UNIT_WIDTH - 1, unit.name);
}

static void print_amount(struct shown_unit unit, double value, FILE *out)
{
    fprintf(out, " %12s", grouped_amount(unit, value, 1).text);
}

static int name_width(const struct site *site)
{
    return site_shows_only_kw(site) ? NAME_WIDTH : NAME_WIDTH + UNIT_WIDTH;
}

static void print_networks(const struct site *site, const struct plant_audit *audit, FILE *out)
{
    if (site->network_count == 0)
        return;

    if (site_shows_only_kw(site))
        fprintf(out, "\n%-20s %12s %12s %12s", "Network", "import kWh", "export kWh", "peak kW");
    else
        fprintf(out, "\n%-*s %12s %12s %12s %*s", name_width(site), "Network", "import", "export", "peak",
                UNIT_WIDTH - 1, "");
    fputs("  briefly past a limit\n", out);

    for (int i = 0; i < site->network_count; i++) {
        const struct network_audit *network = &audit->networks[i];
        struct shown_unit power = carrier_power_unit(site, site->networks[i].carrier);
        struct shown_unit energy = carrier_energy_unit(site, site->networks[i].carrier);

        print_row_name(site, site->networks[i].name, energy, out);
        print_amount(energy, network->import_kwh, out);
        print_amount(energy, network->export_kwh, out);
        print_amount(power, network->peak_kw, out);
        if (!site_shows_only_kw(site))
            fprintf(out, " %-*s", UNIT_WIDTH - 1, power.name);

        if (network->excursions > 0)
            fprintf(out, "  %d x, by up to " AMOUNT_FORMAT "\n", network->excursions,
                    AMOUNT_ARGUMENTS(power, network->worst_excursion_kw, 1));
        else
            fputs("  never\n", out);
    }
}

static void print_carriers(const struct site *site, const struct plant_audit *audit, FILE *out)
{
    const char *title = site_shows_only_kw(site) ? "Carrier (kWh)" : "Carrier";
    fprintf(out, "\n%-*s %12s %12s %12s %12s %14s\n", name_width(site), title, "load", "unserved", "dumped",
            "spilled", "worst backlog");

    for (int i = 0; i < site->carrier_count; i++) {
        const struct carrier_audit *carrier = &audit->carriers[i];
        struct shown_unit energy = carrier_energy_unit(site, i);

        print_row_name(site, site->carriers[i].name, energy, out);
        print_amount(energy, carrier->load_kwh, out);
        print_amount(energy, carrier->unserved_kwh, out);
        print_amount(energy, carrier->dumped_kwh, out);
        print_amount(energy, carrier->spilled_kwh, out);
        fprintf(out, " %14s\n", grouped_amount(energy, carrier->worst_backlog_kwh, 1).text);
    }
}

static void print_storages(const struct site *site, const struct plant_audit *audit, FILE *out)
{
    if (site->storage_count == 0)
        return;

    const char *title = site_shows_only_kw(site) ? "Storage (kWh)" : "Storage";
    fprintf(out, "\n%-*s %12s %12s\n", name_width(site), title, "at the start", "at the end");

    for (int i = 0; i < site->storage_count; i++) {
        struct shown_unit energy = carrier_energy_unit(site, site->storages[i].carrier);

        print_row_name(site, site->storages[i].name, energy, out);
        print_amount(energy, audit->storages[i].initial_kwh, out);
        print_amount(energy, audit->storages[i].final_kwh, out);
        fputc('\n', out);
    }
}

static void print_starts(const struct site *site, const struct plant_audit *audit, FILE *out)
{
    const char *prefix = "\nStarts: ";

    for (int i = 0; i < site->unit_count; i++) {
        const struct unit *unit = &site->units[i];
        fprintf(out, "%s%s %d", prefix, unit->name, plant_audit_unit_starts(audit, unit));
        prefix = ", ";
    }
}

static void print_counters(const struct site *site, const struct plant_audit *audit, FILE *out)
{
    struct arena arena = {0};
    const struct counter *counters = counters_list(&arena, site, audit);

    fprintf(out, "\n" COUNTERS_HEADING ":%s", counters_text(&arena, site, counters));
    arena_release(&arena);
}

void summary_print_violation(const struct site *site, const struct plant_violation *violation, FILE *out)
{
    fprintf(out, "  ! %s %s: %s\n", zone_text(site->calendar.zone, violation->at_ms).text, violation->asset,
            violation->description);
}

static void print_violations(const struct site *site, const struct plant_audit *audit, FILE *out)
{
    fprintf(out, "\nViolations: %d\n", audit->violation_count);

    int kept = plant_audit_kept_violations(audit);
    for (int i = 0; i < kept; i++)
        summary_print_violation(site, &audit->violations[i], out);
    if (audit->violation_count > kept)
        fprintf(out, "  and %d more\n", audit->violation_count - kept);
}

void summary_print(const struct site *site, const struct plant_audit *audit, FILE *out)
{
    const struct zone *zone = site->calendar.zone;
    fprintf(out, "\nAudit of %s from %s to %s (%s)\n", site->name, zone_text(zone, audit->from_ms).text,
            zone_text(zone, audit->to_ms).text, site->timezone);
    if (audit->bridged_ms > 0)
        fprintf(out, "For %.1f h some series had no data, and the gap was bridged.\n", hours_of(audit->bridged_ms));

    print_costs(site, audit, out);
    print_networks(site, audit, out);
    print_carriers(site, audit, out);
    print_storages(site, audit, out);
    print_starts(site, audit, out);
    if (audit->co2_kg > 0)
        fprintf(out, "\nCO2: %s kg", grouped_number(audit->co2_kg, 1).text);

    print_counters(site, audit, out);
    print_violations(site, audit, out);
}
