/* The plant as a dashboard needs to know it. */
#include <math.h>

#include "common/json.h"
#include "controller/telemetry/telemetry.h"

static void put(json_t *json, const char *section, const char *name, json_t *value)
{
    json_object_set_new(json_object_get(json, section), name, value);
}

static json_t *unit_json(const struct site *site, const struct unit *unit)
{
    json_t *machines = json_array();
    for (int i = 0; i < unit->count; i++)
        json_array_append_new(machines, json_string(site->machines[unit->first_machine + i].name));
    return json_pack("{ss so}", "carrier", site->carriers[unit->parts[0].modes[0].curve.carriers[0]].name,
                     "machines", machines);
}

char *telemetry_site(const struct site *site)
{
    json_t *json =
        json_pack("{ss ss ss ss sf sb s[] s{} s{} s{} s{} s{}}", "name", site->name, "version", RHEMS_VERSION,
                  "currency", site->currency, "timezone", site->timezone, "period_s",
                  (double)site->control.period_ms / SECOND_MS, "allow_commands", site->control.allow_commands,
                  "carriers", "networks", "loads", "renewables", "storages", "units");
    const struct carrier *carriers = site->carriers;
    for (int i = 0; i < site->carrier_count; i++)
        json_array_append_new(json_object_get(json, "carriers"), json_string(carriers[i].name));
    for (const struct network *at = site->networks; at && at < site->networks + site->network_count; at++)
        put(json, "networks", at->name, json_pack("{ss}", "carrier", carriers[at->carrier].name));
    for (const struct load *at = site->loads; at && at < site->loads + site->load_count; at++)
        put(json, "loads", at->name, json_pack("{ss}", "carrier", carriers[at->carrier].name));
    for (const struct renewable *at = site->renewables; at && at < site->renewables + site->renewable_count; at++)
        put(json, "renewables", at->name, json_pack("{ss}", "carrier", carriers[at->carrier].name));
    for (const struct storage *at = site->storages; at && at < site->storages + site->storage_count; at++)
        put(json, "storages", at->name,
            json_pack("{ss sf sf sf sf sf}", "carrier", carriers[at->carrier].name, "capacity", at->capacity_kwh,
                      "max_charge", at->max_charge_kw, "max_discharge", at->max_discharge_kw, "min_soc",
                      at->min_soc, "max_soc", at->max_soc));
    for (int i = 0; i < site->unit_count; i++)
        put(json, "units", site->units[i].name, unit_json(site, &site->units[i]));
    return json_finish(json);
}
