/* The `site` topic: the plant as a dashboard needs to know it. */
#include "common/json.h"
#include "controller/assets/renewable/renewable.h"
#include "controller/assets/report.h"
#include "controller/telemetry/telemetry.h"

/* Adds an asset to its section, and returns its entry. */
static json_t *add_asset(json_t *section, const struct site *site, const char *name, int carrier)
{
    json_t *entry = json_pack("{ss}", "carrier", site->carriers[carrier].name);

    json_object_set_new(section, name, entry);
    return entry;
}

/* The highest value that a limit ever has. It is null if there is no limit, or if a data column gives it. */
static json_t *highest_limit(const struct profile *limit)
{
    if (limit->column)
        return json_null();

    double highest_rate_kw = 0;
    for (int i = 0; i < limit->rate_count; i++)
        highest_rate_kw = fmax(highest_rate_kw, limit->rates[i].value);

    return report_kw(limit->offset + highest_rate_kw);
}

static void add_network(json_t *section, const struct site *site, const struct network *network)
{
    json_t *entry = add_asset(section, site, network->name, network->carrier);

    json_object_set_new(entry, "max_import", highest_limit(&network->max_import));
    json_object_set_new(entry, "max_export", highest_limit(&network->max_export));
}

static void add_load(json_t *section, const struct site *site, const struct load *load)
{
    json_t *entry = add_asset(section, site, load->name, load->carrier);

    json_object_set_new(entry, "can_shed", json_boolean(load->io.shed != NO_POINT));
}

static void add_renewable(json_t *section, const struct site *site, const struct renewable *renewable)
{
    json_t *entry = add_asset(section, site, renewable->name, renewable->carrier);

    json_object_set_new(entry, "max_power", report_kw(renewable->max_power_kw));
    json_object_set_new(entry, "can_limit", json_boolean(renewable_can_be_limited(renewable)));
}

static void add_storage(json_t *section, const struct site *site, const struct storage *storage)
{
    json_t *entry = add_asset(section, site, storage->name, storage->carrier);

    json_object_set_new(entry, "capacity", json_real(storage->capacity_kwh));
    json_object_set_new(entry, "max_charge", json_real(storage->max_charge_kw));
    json_object_set_new(entry, "max_discharge", json_real(storage->max_discharge_kw));
    json_object_set_new(entry, "min_soc", json_real(storage->min_soc));
    json_object_set_new(entry, "max_soc", json_real(storage->max_soc));
    json_object_set_new(entry, "passive", json_boolean(storage->passive));
}

/* The widest range of the part's main or second output, over its modes and conditions. */
static json_t *range_json(const struct site *site, const struct part *part, bool second)
{
    struct power_range range = {INFINITY, -INFINITY};
    const char *carrier = NULL;

    for (int i = 0; i < part->mode_count; i++) {
        const struct curve *curve = &part->modes[i].curve;
        int flow = second ? curve->second : CURVE_MAIN_FLOW;
        if (flow == NO_FLOW)
            continue;

        if (!carrier)
            carrier = site->carriers[curve->carriers[flow]].name;

        for (int table = 0; table < curve->table_count; table++) {
            struct curve_points points = curve_table(curve, table);
            range.min_kw = fmin(range.min_kw, curve_min_kw(&points, flow));
            range.max_kw = fmax(range.max_kw, curve_max_kw(&points, flow));
        }
    }
    return json_pack("{ss so so}", "carrier", carrier, "min", report_kw(range.min_kw), "max",
                     report_kw(range.max_kw));
}

static void add_ranges(json_t *entry, const struct site *site, const struct part *part)
{
    json_object_set_new(entry, "setpoint", range_json(site, part, false));
    if (part_has_second(part))
        json_object_set_new(entry, "second_setpoint", range_json(site, part, true));
}

static void add_unit_carriers(json_t *entry, const struct site *site, const struct unit *unit)
{
    json_t *produces = json_add_array(entry, "produces");
    json_t *consumes = json_add_array(entry, "consumes");

    for (int i = 0; i < site->carrier_count; i++) {
        if (unit_produces(unit, i))
            json_array_append_new(produces, json_string(site->carriers[i].name));
        else if (unit_uses_carrier(unit, i))
            json_array_append_new(consumes, json_string(site->carriers[i].name));
    }
}

/* A self-regulating machine takes a setpoint only as a demand limit. */
static bool takes_setpoint(const struct site *site, const struct unit *unit)
{
    if (!unit->self_regulating)
        return true;

    return unit->count > 0 && site->machines[unit->first_machine].limit != NO_POINT;
}

static void add_unit(json_t *section, const struct site *site, const struct unit *unit)
{
    json_t *machines = json_array();
    for (int i = 0; i < unit->count; i++)
        json_array_append_new(machines, json_string(site->machines[unit->first_machine + i].name));

    json_t *entry = add_asset(section, site, unit->name, unit->parts[0].modes[0].curve.carriers[0]);
    json_object_set_new(entry, "machines", machines);
    json_object_set_new(entry, "passive", json_boolean(unit->passive));
    json_object_set_new(entry, "takes_setpoint", json_boolean(takes_setpoint(site, unit)));
    json_object_set_new(entry, "min_up_s", json_real((double)unit->min_up_ms / SECOND_MS));
    json_object_set_new(entry, "min_down_s", json_real((double)unit->min_down_ms / SECOND_MS));
    add_unit_carriers(entry, site, unit);
    add_ranges(entry, site, &unit->parts[0]);

    for (int i = 0; i < unit->part_count && unit->parts[i].name; i++) {
        json_t *part = json_object();
        add_ranges(part, site, &unit->parts[i]);
        report_put(entry, "parts", unit->parts[i].name, part);
    }
}

static void add_assets(json_t *json, const struct site *site)
{
    json_t *networks = json_add_object(json, "networks");
    for (int i = 0; i < site->network_count; i++)
        add_network(networks, site, &site->networks[i]);

    json_t *loads = json_add_object(json, "loads");
    for (int i = 0; i < site->load_count; i++)
        add_load(loads, site, &site->loads[i]);

    json_t *renewables = json_add_object(json, "renewables");
    for (int i = 0; i < site->renewable_count; i++)
        add_renewable(renewables, site, &site->renewables[i]);

    json_t *storages = json_add_object(json, "storages");
    for (int i = 0; i < site->storage_count; i++)
        add_storage(storages, site, &site->storages[i]);

    json_t *units = json_add_object(json, "units");
    for (int i = 0; i < site->unit_count; i++)
        add_unit(units, site, &site->units[i]);
}

static void add_display_units(json_t *json, const struct site *site)
{
    json_t *section = json_add_object(json, "display_units");

    for (int i = 0; i < site->carrier_count; i++) {
        const struct display_units *shown = &site->carriers[i].shown;
        json_t *entry = json_pack("{ss sf ss sf}", "power", shown->power, "kw", shown->kw_per_power, "energy",
                                  shown->energy, "kwh", shown->kwh_per_energy);
        json_object_set_new(section, site->carriers[i].name, entry);
    }
}

char *telemetry_site(const struct site *site)
{
    json_t *carriers = json_array();
    for (int i = 0; i < site->carrier_count; i++)
        json_array_append_new(carriers, json_string(site->carriers[i].name));

    json_t *json = json_object();
    json_object_set_new(json, "name", json_string(site->name));
    json_object_set_new(json, "version", json_string(RHEMS_VERSION));
    json_object_set_new(json, "currency", json_string(site->currency));
    json_object_set_new(json, "timezone", json_string(site->timezone));
    json_object_set_new(json, "period_s", json_real((double)site->control.period_ms / SECOND_MS));
    json_object_set_new(json, "allow_commands", json_boolean(site->control.allow_commands));
    json_object_set_new(json, "carriers", carriers);

    add_display_units(json, site);
    add_assets(json, site);
    return json_finish(json);
}
