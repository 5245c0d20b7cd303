#include "controller/daemon/telemetry.h"

#include <math.h>
#include <string.h>

#include "common/json.h"
#include "controller/core/estimate.h"

static json_t *kw(double value)
{
    return json_rounded(value, 2);
}

static void describe_part(const struct core *core, int machine, int index, json_t *into)
{
    const struct part *part = &site_unit_of(core->site, machine)->parts[index];
    const struct machine_view *seen = &core->view.machines[machine];
    const struct part_order *order = &core->view.sent.machines[machine].parts[index];
    double if_known = seen->known || seen->local ? 0 : NAN, if_ordered = core->ready && seen->known ? 0 : NAN;
    json_object_set_new(into, "output", kw(seen->measured[index].output_kw + if_known));
    json_object_set_new(into, "setpoint", kw(order->output_kw + if_ordered));
    if (part_has_second(part)) {
        json_object_set_new(into, "second_output", kw(seen->measured[index].second_kw + if_known));
        json_object_set_new(into, "second_setpoint", kw(order->second_kw + if_ordered));
    }
    if (part->modes[0].name)
        json_object_set_new(into, "mode", json_string(part->modes[order->mode].name));
}

static json_t *machine_json(const struct core *core, int machine)
{
    const struct unit *unit = site_unit_of(core->site, machine);
    const struct machine_view *seen = &core->view.machines[machine];
    json_t *out = json_pack(
        "{so so}", "running", seen->known || seen->local ? json_boolean(seen->running) : json_null(), "run",
        seen->known && core->ready ? json_boolean(core->view.sent.machines[machine].run) : json_null());
    if (unit->parts[0].name)
        json_object_set_new(out, "parts", json_object());
    for (int i = 0; i < unit->part_count; i++) {
        json_t *part = unit->parts[i].name ? json_object() : out;
        describe_part(core, machine, i, part);
        if (unit->parts[i].name)
            json_object_set_new(json_object_get(out, "parts"), unit->parts[i].name, part);
    }
    return out;
}

static json_t *devices_json(const struct core *core, const struct reading *readings)
{
    const struct site *site = core->site;
    json_t *devices = json_object();
    for (int i = 0; i < site->device_count; i++)
        json_object_set_new(devices, site->devices[i].name,
                            json_pack("{sb s{}}", "sound",
                                      !alarm_is_active(&core->alarms, ALARM_DEVICE, site->devices[i].name),
                                      "points"));
    for (const struct point *point = site->points; point < site->points + site->point_count; point++) {
        const char *device = site->devices[point->device].name;
        if (point->watched_only)
            json_object_set_new(
                json_object_get(json_object_get(devices, device), "points"),
                point->name + strlen("devices..points.") + strlen(device),
                json_rounded(
                    fresh_value(site, &(struct estimate_input){.now_ms = core->view.now_ms, .readings = readings},
                                (int)(point - site->points)),
                    6));
    }
    return devices;
}

char *telemetry_state(const struct core *core, const struct reading *readings, const struct loop_health *health)
{
    const struct site *site = core->site;
    const struct view *view = &core->view;
    json_t *networks = json_object(), *loads = json_object(), *renewables = json_object(),
           *storages = json_object(), *units = json_object();
    for (int i = 0; i < site->network_count; i++)
        json_object_set_new(
            networks, site->networks[i].name,
            json_pack("{so so*}", "power", kw(view->networks[i].power_kw), "peak",
                      site->networks[i].charge_count ? kw(view->networks[i].charges[0].peak_kw) : NULL));
    for (int i = 0; i < site->load_count; i++)
        json_object_set_new(loads, site->loads[i].name, json_pack("{so}", "power", kw(view->load_kw[i])));
    for (int i = 0; i < site->renewable_count; i++) {
        int limit = site->renewables[i].io.limit;
        json_object_set_new(renewables, site->renewables[i].name,
                            json_pack("{so so*}", "power", kw(view->renewables[i].power_kw), "limit",
                                      limit == NO_POINT ? NULL : kw(core->setpoints[limit])));
    }
    for (int i = 0; i < site->storage_count; i++)
        json_object_set_new(storages, site->storages[i].name,
                            json_pack("{so so so}", "soc", json_rounded(view->storages[i].shown_soc, 5), "power",
                                      kw(view->storages[i].power_kw), "setpoint",
                                      kw(core->setpoints[site->storages[i].io.setpoint])));
    for (int i = 0; i < site->unit_count; i++)
        json_object_set_new(units, site->units[i].name, json_array());
    for (int i = 0; i < site->machine_count; i++)
        json_array_append_new(json_object_get(units, site_unit_of(site, i)->name), machine_json(core, i));
    return json_finish(json_pack(
        "{ss ss so so so so so so s{so sI sb so}}", "time", timestamp_text(view->now_ms).text, "mode",
        control_mode_names[core->mode], "networks", networks, "loads", loads, "renewables", renewables, "storages",
        storages, "units", units, "devices", devices_json(core, readings), "loop", "late_ms",
        json_rounded(health->late_ms, 3), "missed_periods", (json_int_t)health->missed_periods, "planning",
        health->planning, "saved",
        health->saved_ms == -FOREVER_MS ? json_null() : json_string(timestamp_text(health->saved_ms).text)));
}

char *telemetry_alarms(const struct alarms *alarms)
{
    json_t *list = json_array();
    for (int i = 0; i < alarms->count; i++) {
        const struct alarm *alarm = &alarms->active[i];
        json_array_append_new(list, json_pack("{ss so ss ss so}", "code", alarm_kinds[alarm->code].name, "subject",
                                              json_text(alarm->subject), "severity",
                                              alarm_kinds[alarm->code].critical ? "critical" : "warning", "since",
                                              timestamp_text(alarm->since_ms).text, "message",
                                              json_text(alarm->message)));
    }
    return json_finish(list);
}
