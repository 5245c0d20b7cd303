#include "controller/telemetry/telemetry.h"

#include <math.h>
#include <string.h>

#include "common/json.h"
#include "controller/core/estimate.h"
#include "controller/operator/commands.h"
#include "controller/telemetry/reasons.h"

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

/* By its curves, from its measured output. */
static json_t *flows_json(const struct core *core, int machine)
{
    const struct machine_view *seen = &core->view.machines[machine];
    double flows_kw[SITE_MAX_CARRIERS] = {0};
    json_t *flows = json_object();
    if (seen->running)
        view_add_flows(&core->view, machine, seen->measured, 1, flows_kw);
    for (int i = 0; i < core->site->carrier_count; i++)
        if (unit_touches(site_unit_of(core->site, machine), i))
            json_object_set_new(flows, core->site->carriers[i].name,
                                kw(seen->known || seen->local ? flows_kw[i] : NAN));
    return flows;
}

static json_t *commands_json(const struct core *core)
{
    json_t *list = json_array();
    for (const struct directive *directive = core->view.directives;
         directive < core->view.directives + core->view.directive_count; directive++) {
        const struct restriction *restriction = &directive->restriction;
        json_t *stored = restriction_json(core->site, restriction);
        json_array_append_new(
            list,
            json_pack("{ss sO ss so ss ss}", "id", directive->id, "kind", json_object_get(stored, "kind"), "asset",
                      restricted_asset_name(core->site, restriction->kind, restriction->asset), "value",
                      json_rounded(restriction->value, 4), "from", timestamp_text(restriction->span.from_ms).text,
                      "until", timestamp_text(restriction->span.to_ms).text));
        json_decref(stored);
    }
    return list;
}

static json_t *machine_json(const struct core *core, int machine)
{
    const struct unit *unit = site_unit_of(core->site, machine);
    const struct machine_view *seen = &core->view.machines[machine];
    json_t *out = json_pack(
        "{so so}", "running", seen->known || seen->local ? json_boolean(seen->running) : json_null(), "run",
        seen->known && core->ready ? json_boolean(core->view.sent.machines[machine].run) : json_null());
    json_object_set_new(out, "flow", flows_json(core, machine));
    json_object_set_new(out, "reason", machine_reason(core, machine));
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

json_t *telemetry_state(const struct core *core, const struct reading *readings, const struct loop_health *health)
{
    const struct site *site = core->site;
    const struct view *view = &core->view;
    json_t *networks = json_object(), *loads = json_object(), *renewables = json_object(),
           *storages = json_object(), *units = json_object();
    for (int i = 0; i < site->network_count; i++)
        json_object_set_new(
            networks, site->networks[i].name,
            json_pack("{so so* so so*}", "power", kw(view->networks[i].power_kw), "expected",
                      site->networks[i].io.power == NO_POINT ? kw(view->networks[i].flow_kw) : NULL, "buy",
                      json_rounded(core->ready ? core->guide.networks[i].buy : NAN, 5), "peak",
                      site->networks[i].charge_count ? kw(view->networks[i].charges[0].peak_kw) : NULL));
    for (int i = 0; i < site->load_count; i++)
        json_object_set_new(loads, site->loads[i].name, json_pack("{so}", "power", kw(view->load_kw[i])));
    for (int i = 0; i < site->renewable_count; i++) {
        int limit = site->renewables[i].io.limit;
        json_object_set_new(renewables, site->renewables[i].name,
                            json_pack("{so so so*}", "power", kw(view->renewables[i].power_kw), "reason",
                                      renewable_reason(core, i), "limit",
                                      limit == NO_POINT ? NULL : kw(core->setpoints[limit])));
    }
    for (int i = 0; i < site->storage_count; i++)
        json_object_set_new(storages, site->storages[i].name,
                            json_pack("{so so so so}", "reason", storage_reason(core, i), "soc",
                                      json_rounded(view->storages[i].shown_soc, 5), "power",
                                      kw(view->storages[i].power_kw), "setpoint",
                                      kw(core->setpoints[site->storages[i].io.setpoint])));
    for (int i = 0; i < site->unit_count; i++)
        json_object_set_new(units, site->units[i].name, json_array());
    for (int i = 0; i < site->machine_count; i++)
        json_array_append_new(json_object_get(units, site_unit_of(site, i)->name), machine_json(core, i));
    return json_pack(
        "{ss ss so so so so so so so s{sI so sI sb so}}", "time", timestamp_text(view->now_ms).text, "mode",
        control_mode_names[core->mode], "networks", networks, "loads", loads, "renewables", renewables, "storages",
        storages, "units", units, "devices", devices_json(core, readings), "commands", commands_json(core), "loop",
        "dropped_records", (json_int_t)health->dropped_records, "late_ms", json_rounded(health->late_ms, 3),
        "missed_periods", (json_int_t)health->missed_periods, "planning", health->planning, "saved",
        health->saved_ms == -FOREVER_MS ? json_null() : json_string(timestamp_text(health->saved_ms).text));
}

char *telemetry_alarms(const struct alarms *alarms)
{
    json_t *list = json_array();
    for (int i = 0; i < alarms->count; i++) {
        const struct alarm *alarm = &alarms->active[i];
        json_array_append_new(
            list, json_pack("{ss sb so ss ss so}", "code", alarm_kinds[alarm->code].name, "acknowledged",
                            alarm->acknowledged, "subject", json_text(alarm->subject), "severity",
                            alarm_kinds[alarm->code].critical ? "critical" : "warning", "since",
                            timestamp_text(alarm->since_ms).text, "message", json_text(alarm->message)));
    }
    return json_finish(list);
}

char *telemetry_event(const struct event *event)
{
    const char *level = event->level == LOG_ERROR ? "error" : (event->level == LOG_WARNING ? "warning" : "info");
    return json_finish(json_pack("{ss ss so}", "time", timestamp_text(event->time_ms).text, "level", level,
                                 "message", json_text(event->message)));
}

char *telemetry_solver(const struct plan_job *job)
{
    const struct plan *plan = job->plan;
    return json_finish(json_pack("{ss sb so so so so}", "time", timestamp_text(job->start_ms).text, "planned",
                                 plan != NULL, "seconds", json_rounded(plan ? plan->seconds : NAN, 3), "cost",
                                 json_rounded(plan ? plan->cost : NAN, 4), "bound",
                                 json_rounded(plan ? plan_bound(plan) : NAN, 4), "failure",
                                 *job->failure.reason ? json_text(job->failure.reason) : json_null()));
}
