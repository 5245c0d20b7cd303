/* The `state` and `schedule` topics. Each kind of asset adds its own entries. */
#include <string.h>

#include "common/json.h"
#include "controller/assets/report.h"
#include "controller/operator/restrictions.h"
#include "controller/telemetry/telemetry.h"

/* These are there even if the site has no such asset. */
static const char *const asset_sections[] = {"networks", "loads", "renewables", "storages", "units"};

static json_t *time_json(int64_t time_ms)
{
    if (time_ms == -FOREVER_MS)
        return json_null();

    return json_string(timestamp_text(time_ms).text);
}

void telemetry_add_assets(const struct core *core, json_t *state)
{
    struct controller_status status = core_status(core);
    const struct site *site = status.estimate->site;

    for (int i = 0; i < COUNT_OF(asset_sections); i++)
        json_object_set_new(state, asset_sections[i], json_object());
    for (int i = 0; i < site->unit_count; i++)
        report_put(state, "units", site->units[i].name, json_array());

    FOR_EACH_ASSET (asset, core_assets(core))
        if (asset->reporter->publish)
            asset->reporter->publish(&status, asset->index, state);
}

/* Each device's health, and the points that are read only to be published. */
static json_t *devices_json(const struct core *core, const struct reading *readings)
{
    const struct state_estimate *estimate = core_status(core).estimate;
    const struct site *site = estimate->site;
    json_t *devices = json_object();

    for (int i = 0; i < site->device_count; i++) {
        const char *name = site->devices[i].name;
        bool sound = !alarm_is_active(core_active_alarms(core), ALARM_DEVICE, name);
        json_object_set_new(devices, name, json_pack("{sb s{}}", "sound", sound, "points"));
    }

    for (int i = 0; i < site->point_count; i++) {
        const struct point *point = &site->points[i];
        if (!point->watched_only || point->meters_flow || point->is_part)
            continue;

        /* The point's full name is "devices.DEVICE.points.NAME". */
        const char *device = site->devices[point->device].name;
        const char *name = point->name + strlen("devices.") + strlen(device) + strlen(".points.");
        json_t *value = json_rounded(fresh_value(estimate, readings, i), 6);
        report_put(json_object_get(devices, device), "points", name, value);
    }
    return devices;
}

static json_t *commands_json(const struct state_estimate *estimate)
{
    json_t *list = json_array();

    for (int i = 0; i < estimate->commands->count; i++) {
        const struct active_command *command = &estimate->commands->items[i];
        const struct restriction *restriction = &command->restriction;
        const char *asset = restricted_asset_name(estimate->site, restriction->kind, restriction->asset);

        json_t *json = json_object();
        json_object_set_new(json, "id", json_string(command->id));
        json_object_set_new(json, "kind", json_string(restriction_kind_name(restriction->kind)));
        json_object_set_new(json, "asset", json_string(asset));
        json_object_set_new(json, "value", json_rounded(restriction->value, 4));
        json_object_set_new(json, "from", time_json(restriction->span.from_ms));
        json_object_set_new(json, "until", time_json(restriction->span.to_ms));
        json_array_append_new(list, json);
    }
    return list;
}

static json_t *health_json(const struct loop_health *health)
{
    json_t *json = json_object();

    json_object_set_new(json, "dropped_records", json_integer(health->dropped_records));
    json_object_set_new(json, "late_ms", json_rounded(health->late_ms, 3));
    json_object_set_new(json, "missed_periods", json_integer(health->missed_periods));
    json_object_set_new(json, "planning", json_boolean(health->planning));
    json_object_set_new(json, "saved", time_json(health->saved_ms));
    return json;
}

json_t *telemetry_state(const struct core *core, const struct reading *readings, const struct loop_health *health)
{
    json_t *state = json_object();

    json_object_set_new(state, "time", time_json(core_now_ms(core)));
    json_object_set_new(state, "mode", json_string(control_mode_names[core_mode(core)]));
    telemetry_add_assets(core, state);
    json_object_set_new(state, "devices", devices_json(core, readings));
    json_object_set_new(state, "commands", commands_json(core_status(core).estimate));
    json_object_set_new(state, "loop", health_json(health));
    return state;
}

json_t *telemetry_schedule(const struct core *core)
{
    const struct explanation *explanation = core_status(core).explanation;
    if (!explanation)
        return json_pack("{so s[]}", "time", time_json(core_now_ms(core)), "changes");

    int64_t planned_ms = explanation->plan->problem->steps[0].start_ms;
    return json_pack("{so so}", "time", time_json(planned_ms), "changes", explanation_changes_json(explanation));
}
