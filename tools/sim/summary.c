#include "tools/sim/summary.h"

#include <math.h>

#include "common/number.h"

static int kept_violations(const struct plant_audit *audit)
{
    return (int)min_i64(audit->violation_count, PLANT_VIOLATIONS_KEPT);
}

static int unit_starts(const struct unit *unit, const struct plant_audit *audit)
{
    int starts = 0;
    for (int i = 0; i < unit->count; i++)
        starts += audit->starts[unit->first_machine + i];
    return starts;
}

static void add_assets(json_t *json, const struct site *site, const struct plant_audit *audit)
{
    json_t *networks = json_object(), *carriers = json_object(), *storages = json_object(), *units = json_object();
    for (int i = 0; i < site->network_count; i++) {
        const struct network_audit *network = &audit->networks[i];
        json_object_set_new(networks, site->networks[i].name,
                            json_pack("{sf sf sf si sf}", "import_kwh", network->import_kwh, "export_kwh",
                                      network->export_kwh, "peak_kw", network->peak_kw, "excursions",
                                      network->excursions, "worst_excursion_kw", network->worst_excursion_kw));
    }
    for (int i = 0; i < site->carrier_count; i++) {
        const struct carrier_audit *carrier = &audit->carriers[i];
        json_object_set_new(carriers, site->carriers[i].name,
                            json_pack("{sf sf sf sf sf}", "load_kwh", carrier->load_kwh, "unserved_kwh",
                                      carrier->unserved_kwh, "dumped_kwh", carrier->dumped_kwh, "spilled_kwh",
                                      carrier->spilled_kwh, "worst_backlog_kwh", carrier->worst_backlog_kwh));
    }
    for (int i = 0; i < site->storage_count; i++)
        json_object_set_new(storages, site->storages[i].name,
                            json_pack("{sf sf}", "initial_kwh", audit->storages[i].initial_kwh, "final_kwh",
                                      audit->storages[i].final_kwh));
    for (int i = 0; i < site->unit_count; i++)
        json_object_set_new(units, site->units[i].name,
                            json_pack("{si}", "starts", unit_starts(&site->units[i], audit)));
    json_object_update_new(json, json_pack("{so so so so}", "networks", networks, "carriers", carriers, "storages",
                                           storages, "units", units));
}

json_t *violation_json(const struct plant_violation *violation)
{
    return json_pack("{ss ss ss ss}", "time", timestamp_text(violation->at_ms).text, "rule",
                     plant_rule_names[violation->rule], "asset", violation->asset, "description",
                     violation->description);
}

json_t *summary_json(const struct site *site, const struct plant_audit *audit)
{
    json_t *costs = json_object(), *violations = json_array();
    for (int kind = 0; kind < PLANT_COST_COUNT; kind++)
        json_object_set_new(costs, plant_cost_names[kind], json_real(audit->cost[kind] + 0.0));
    for (const struct plant_violation *violation = audit->violations;
         violation < audit->violations + kept_violations(audit); violation++)
        json_array_append_new(violations, violation_json(violation));
    json_t *json =
        json_pack("{ss ss sf sf sf so sf si so}", "from", timestamp_text(audit->from_ms).text, "to",
                  timestamp_text(audit->to_ms).text, "hours", hours_of(audit->to_ms - audit->from_ms),
                  "bridged_hours", hours_of(audit->bridged_ms), "cost", plant_audit_cost(audit), "costs", costs,
                  "co2_kg", audit->co2_kg, "violation_count", audit->violation_count, "violations", violations);
    add_assets(json, site, audit);
    return json;
}

void summary_print_violation(const struct site *site, const struct plant_violation *violation, FILE *out)
{
    fprintf(out, "  ! %s %s: %s\n", zone_text(site->calendar.zone, violation->at_ms).text, violation->asset,
            violation->description);
}

static void print_energy(const struct site *site, const struct plant_audit *audit, FILE *out)
{
    if (site->network_count)
        fprintf(out, "\n%-20s %12s %12s %12s  %s\n", "Network", "import kWh", "export kWh", "peak kW",
                "briefly past a limit");
    for (int i = 0; i < site->network_count; i++) {
        const struct network_audit *network = &audit->networks[i];
        fprintf(out, "  %-18s %12.1f %12.1f %12.1f  ", site->networks[i].name, network->import_kwh,
                network->export_kwh, network->peak_kw);
        if (network->excursions)
            fprintf(out, "%d x, by up to %.1f kW\n", network->excursions, network->worst_excursion_kw);
        else
            fputs("never\n", out);
    }
    fprintf(out, "\n%-20s %12s %12s %12s %12s %14s\n", "Carrier (kWh)", "load", "unserved", "dumped", "spilled",
            "worst backlog");
    for (int i = 0; i < site->carrier_count; i++) {
        const struct carrier_audit *carrier = &audit->carriers[i];
        fprintf(out, "  %-18s %12.1f %12.1f %12.1f %12.1f %14.1f\n", site->carriers[i].name, carrier->load_kwh,
                carrier->unserved_kwh, carrier->dumped_kwh, carrier->spilled_kwh, carrier->worst_backlog_kwh);
    }
    if (site->storage_count)
        fprintf(out, "\n%-20s %12s %12s\n", "Store (kWh)", "at the start", "at the end");
    for (int i = 0; i < site->storage_count; i++)
        fprintf(out, "  %-18s %12.1f %12.1f\n", site->storages[i].name, audit->storages[i].initial_kwh,
                audit->storages[i].final_kwh);
}

void summary_print(const struct site *site, const struct plant_audit *audit, FILE *out)
{
    fprintf(out, "\nAudit of %s from %s to %s (%s)\n", site->name,
            zone_text(site->calendar.zone, audit->from_ms).text, zone_text(site->calendar.zone, audit->to_ms).text,
            site->timezone);
    if (audit->bridged_ms)
        fprintf(out, "For %.1f h some series had no data, and the gap was bridged.\n", hours_of(audit->bridged_ms));
    fprintf(out, "\n%-20s %12.2f %s\n", "Cost", plant_audit_cost(audit), site->currency);
    for (int kind = 0; kind < PLANT_COST_COUNT; kind++)
        if (fabs(audit->cost[kind]) >= 0.005)
            fprintf(out, "  %-18s %12.2f\n", plant_cost_names[kind], audit->cost[kind]);
    print_energy(site, audit, out);
    for (int i = 0; i < site->unit_count; i++)
        fprintf(out, "%s%s %d", i ? ", " : "\nStarts: ", site->units[i].name, unit_starts(&site->units[i], audit));
    if (audit->co2_kg > 0)
        fprintf(out, "\nCO2: %.1f kg", audit->co2_kg);
    fprintf(out, "\nViolations: %d\n", audit->violation_count);
    for (int i = 0; i < kept_violations(audit); i++)
        summary_print_violation(site, &audit->violations[i], out);
    if (audit->violation_count > PLANT_VIOLATIONS_KEPT)
        fprintf(out, "  and %d more\n", audit->violation_count - PLANT_VIOLATIONS_KEPT);
}
