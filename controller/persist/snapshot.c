#include "controller/persist/snapshot.h"

#include <math.h>
#include <string.h>

#include "controller/operator/commands.h"
#include "controller/persist/members.h"
#include "controller/persist/plans.h"
#include "controller/persist/timers.h"

static const struct member machine_members[] = {
    {"running", MEMBER_FLAG, OF(machine_view, running), 0},
    {"switched", MEMBER_TIME, OF(machine_view, switched_ms), 0},
    {"starts_today", MEMBER_COUNT, OF(machine_view, starts_today), 0},
    {"start_kind", MEMBER_COUNT, OF(machine_view, start_kind), 0},
    {"ordered", MEMBER_TIME, OF(machine_view, ordered_ms), 0},
    {"ready", MEMBER_TIME, OF(machine_view, ready_ms), 0},
    {"resting_until", MEMBER_TIME, OF(machine_view, resting_until_ms), 0},
    {"revisions_began", MEMBER_TIME, OF(machine_view, revision_began_ms), UNIT_MAX_REVISIONS},
    {0}};
static const struct member part_members[] = {{"mode", MEMBER_COUNT, OF(part_order, mode), 0},
                                             {"output", MEMBER_NUMBER, OF(part_order, output_kw), 0},
                                             {"second", MEMBER_NUMBER, OF(part_order, second_kw), 0},
                                             {0}};
static const struct member charge_members[] = {{"peak", MEMBER_NUMBER, OF(charge_view, peak_kw), 0},
                                               {"billing_from", MEMBER_TIME, OF(charge_view, billing.from_ms), 0},
                                               {"billing_to", MEMBER_TIME, OF(charge_view, billing.to_ms), 0},
                                               {"interval_from", MEMBER_TIME, OF(charge_view, interval.from_ms), 0},
                                               {"interval_to", MEMBER_TIME, OF(charge_view, interval.to_ms), 0},
                                               {"interval_kwh", MEMBER_NUMBER, OF(charge_view, interval_kwh), 0},
                                               {0}};
static const struct member quota_members[] = {{"used", MEMBER_NUMBER, OF(quota_view, used), 0},
                                              {"from", MEMBER_TIME, OF(quota_view, period.from_ms), 0},
                                              {"to", MEMBER_TIME, OF(quota_view, period.to_ms), 0},
                                              {0}};
static const struct member load_members[] = {{"shed_kw", MEMBER_NUMBER, OF(load_view, shed_kw), 0},
                                             {"switched", MEMBER_TIME, OF(load_view, switched_ms), 0},
                                             {0}};
static const struct member core_members[] = {{"time", MEMBER_TIME, OF(core, view.now_ms), 0},
                                             {"regime_until", MEMBER_TIME, OF(core, regime_until_ms), 0},
                                             {0}};

static json_t *with(json_t *object, const char *key, json_t *value)
{
    json_object_set_new(object, key, value);
    return object;
}

static json_t *stated_peaks(const struct network *network)
{
    json_t *list = json_array();
    for (int i = 0; i < network->charge_count; i++)
        json_array_append_new(list, exact_json(network->charges[i].peak_so_far_kw));
    return list;
}

static void add_assets(const struct view *view, json_t *snapshot)
{
    const struct site *site = view->site;
    for (int i = 0; i < site->machine_count; i++)
        if (view->machines[i].ever_known || view->machines[i].remembered)
            with(json_object_get(snapshot, "machines"), site->machines[i].name,
                 with(with(members_json(machine_members, &view->machines[i]), "run",
                           json_boolean(view->sent.machines[i].run)),
                      "parts",
                      members_list(part_members, view->sent.machines[i].parts, sizeof(struct part_order),
                                   site_unit_of(site, i)->part_count)));
    for (int i = 0; i < site->network_count; i++)
        with(json_object_get(snapshot, "networks"), site->networks[i].name,
             json_pack("{sb so so so}", "open", view->networks[i].open, "stated_peaks",
                       stated_peaks(&site->networks[i]), "charges",
                       members_list(charge_members, view->networks[i].charges, sizeof(struct charge_view),
                                    site->networks[i].charge_count),
                       "quotas",
                       members_list(quota_members, view->networks[i].quotas, sizeof(struct quota_view),
                                    site->networks[i].quota_count)));
    for (int i = 0; i < site->storage_count; i++)
        with(json_object_get(snapshot, "storages"), site->storages[i].name, exact_json(view->sent.storage_kw[i]));
    for (int i = 0; i < site->renewable_count; i++)
        with(json_object_get(snapshot, "renewables"), site->renewables[i].name, exact_json(view->sent.limit_kw[i]));
    for (int i = 0; i < site->load_count; i++)
        if (view->sent.shed[i])
            with(json_object_get(snapshot, "shed"), site->loads[i].name,
                 members_json(load_members, &view->loads[i]));
}

json_t *snapshot_take(const struct core *core)
{
    const struct view *view = &core->view;
    json_t *snapshot = members_json(core_members, core), *directives = json_array(), *seen = json_object();
    for (const struct directive *directive = view->directives; directive < view->directives + view->directive_count;
         directive++)
        json_array_append_new(directives, with(restriction_json(core->site, &directive->restriction), "id",
                                               json_string(directive->id)));
    for (int i = 0; i < core->seen_count; i++)
        with(seen, core->seen[i].id, json_integer(core->seen[i].expires_ms));
    json_object_update_new(snapshot, json_pack("{ss so so so s{} s{} s{} s{} s{}}", "regime",
                                               regime_names[core->regime], "directives", directives, "seen", seen,
                                               "co2", members_json(quota_members, &view->co2), "machines",
                                               "networks", "storages", "renewables", "shed"));
    add_assets(view, snapshot);
    return snapshot;
}

static const json_t *entry(const json_t *snapshot, const char *section, const char *name)
{
    return json_object_get(json_object_get(snapshot, section), name);
}

static void restore_machine(struct view *view, int index, const json_t *json)
{
    const struct unit *unit = site_unit_of(view->site, index);
    struct machine_view *seen = &view->machines[index];
    struct machine_order *sent = &view->sent.machines[index];
    members_read(machine_members, json, seen);
    members_read_list(part_members, json_object_get(json, "parts"), sent->parts, sizeof(struct part_order),
                      unit->part_count);
    seen->remembered = true;
    seen->start_kind = seen->start_kind < unit->start_count ? seen->start_kind : -1;
    sent->run = json_is_true(json_object_get(json, "run"));
    for (int i = 0; i < unit->part_count; i++) {
        sent->parts[i].mode =
            sent->parts[i].mode >= 0 && sent->parts[i].mode < unit->parts[i].mode_count ? sent->parts[i].mode : 0;
        seen->measured[i] = sent->parts[i];
    }
}

static void restore_network(struct view *view, int index, const json_t *json, bool recent)
{
    const struct network *network = &view->site->networks[index];
    struct network_view *seen = &view->networks[index];
    seen->open = json_is_true(json_object_get(json, "open"));
    members_read_list(charge_members, json_object_get(json, "charges"), seen->charges, sizeof(struct charge_view),
                      network->charge_count);
    members_read_list(quota_members, json_object_get(json, "quotas"), seen->quotas, sizeof(struct quota_view),
                      network->quota_count);
    for (int i = 0; i < network->charge_count; i++) {
        const json_t *stated = json_array_get(json_object_get(json, "stated_peaks"), (size_t)i);
        if (!recent)
            seen->charges[i].interval = (struct span){0};
        /* Changing the file's figure is how an engineer corrects the peak. */
        if (exact_value(stated) != network->charges[i].peak_so_far_kw)
            seen->charges[i] = (struct charge_view){.peak_kw = network->charges[i].peak_so_far_kw};
    }
}

static void restore_commands(struct core *core, const json_t *snapshot)
{
    const char *regime = json_string_value(json_object_get(snapshot, "regime")), *id;
    json_t *json;
    size_t index;
    for (int i = 0; regime && regime_names[i]; i++)
        core->regime = strcmp(regime, regime_names[i]) ? core->regime : (enum regime)i;
    json_array_foreach(json_object_get(snapshot, "directives"), index, json)
    {
        struct directive *directive = &core->view.directives[core->view.directive_count];
        if (index >= MAX_DIRECTIVES || json_unpack(json, "{ss}", "id", &id) != 0)
            continue;
        snprintf(directive->id, sizeof directive->id, "%s", id);
        if (restriction_read(core->site, json, &directive->restriction))
            core->view.directive_count++;
        else
            event_add(&core->alarms, LOG_WARNING, "command %s is dropped: the site no longer has its asset",
                      directive->id);
    }
    json_object_foreach(json_object_get(snapshot, "seen"), id, json) if (core->seen_count < COMMANDS_REMEMBERED)
    {
        core->seen[core->seen_count].expires_ms = json_integer_value(json);
        snprintf(core->seen[core->seen_count++].id, COMMAND_ID_SIZE, "%s", id);
    }
}

static void restore(struct core *core, const json_t *snapshot)
{
    const struct site *site = core->site;
    struct view *view = &core->view;
    int64_t now_ms = core->started_ms;
    members_read(core_members, snapshot, core);
    bool recent = now_ms >= view->now_ms && now_ms - view->now_ms <= site->control.stale_after_ms;
    restore_commands(core, snapshot);
    members_read(quota_members, json_object_get(snapshot, "co2"), &view->co2);
    for (int i = 0; i < site->machine_count; i++)
        if (entry(snapshot, "machines", site->machines[i].name))
            restore_machine(view, i, entry(snapshot, "machines", site->machines[i].name));
    for (int i = 0; i < site->network_count; i++)
        restore_network(view, i, entry(snapshot, "networks", site->networks[i].name), recent);
    for (int i = 0; i < site->storage_count && recent; i++)
        view->sent.storage_kw[i] = json_number_value(entry(snapshot, "storages", site->storages[i].name));
    for (int i = 0; i < site->renewable_count; i++)
        view->sent.limit_kw[i] =
            fmin(INFINITY, exact_value(entry(snapshot, "renewables", site->renewables[i].name)));
    for (int i = 0; i < site->load_count; i++) {
        view->sent.shed[i] = site->loads[i].io.shed != NO_POINT && entry(snapshot, "shed", site->loads[i].name);
        members_read(load_members, entry(snapshot, "shed", site->loads[i].name), &view->loads[i]);
    }
    /* If the clock cannot say how long we were away, none of it is counted. */
    if (view->now_ms != -FOREVER_MS && (now_ms < view->now_ms || clock_is_unset(view->now_ms)))
        timers_shift(core, now_ms - view->now_ms);
    bool new_day = view->now_ms != -FOREVER_MS &&
                   zone_day(site->calendar.zone, now_ms) != zone_day(site->calendar.zone, view->now_ms);
    for (int i = 0; i < site->machine_count && new_day; i++)
        view->machines[i].starts_today = 0;
    core->started_ms = now_ms;
    view->now_ms = -FOREVER_MS;
}

void core_resume(struct core *core, const json_t *snapshot, const json_t *plan)
{
    if (snapshot)
        restore(core, snapshot);
    struct plan_job *job = plan ? plan_job_from_json(core->site, plan) : NULL;
    if (job && job->plan)
        core->adopted = job;
    else
        plan_job_destroy(job);
}

static void mix(uint64_t *hash, int64_t value)
{
    *hash = (*hash ^ (uint64_t)value) * UINT64_C(0x100000001B3) + 1;
}

uint64_t snapshot_fingerprint(const struct core *core)
{
    const struct site *site = core->site;
    const struct view *view = &core->view;
    uint64_t hash = 0;
    mix(&hash, core->regime + 8 * (core->commands_taken + 4096 * (int64_t)view->directive_count));
    for (int i = 0; i < site->machine_count; i++) {
        const struct machine_view *seen = &view->machines[i];
        mix(&hash, seen->switched_ms);
        mix(&hash, seen->ever_known + 2 * (core->in_control && view->sent.machines[i].run) +
                       4 * (view->now_ms < seen->resting_until_ms));
        mix(&hash, core->in_control ? view->sent.machines[i].parts[0].mode : 0);
        for (int j = 0; j < UNIT_MAX_REVISIONS; j++)
            mix(&hash, seen->revision_began_ms[j]);
    }
    for (int i = 0; i < site->network_count; i++)
        for (int j = 0; j < site->networks[i].charge_count; j++)
            mix(&hash, llround(1000 * view->networks[i].charges[j].peak_kw));
    for (int i = 0; i < site->load_count; i++)
        mix(&hash, view->sent.shed[i]);
    return hash;
}
