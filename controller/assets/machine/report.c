/* What is saved and published of a machine. */
#include "controller/assets/report.h"

#include "controller/assets/machine/drift.h"
#include "controller/assets/machine/island.h"
#include "controller/assets/machine/limits.h"
#include "controller/assets/machine/meters.h"
#include "controller/assets/machine/record.h"

static const struct json_field machine_fields[] = {
    JSON_FIELD("switched", FIELD_TIME, struct machine_estimate, switched_ms),
    JSON_FIELD("starts_today", FIELD_COUNT, struct machine_estimate, starts_today),
    JSON_FIELD("start_kind", FIELD_COUNT, struct machine_estimate, start_kind),
    JSON_FIELD("ordered", FIELD_TIME, struct machine_estimate, ordered_ms),
    JSON_FIELD("ready", FIELD_TIME, struct machine_estimate, ready_ms),
    JSON_FIELD("resting_until", FIELD_TIME, struct machine_estimate, lockout_until_ms),
    JSON_ARRAY_FIELD("revisions_began", FIELD_TIME, struct machine_estimate, revision_began_ms, UNIT_MAX_REVISIONS),
    {0},
};

static const struct json_field part_fields[] = {
    JSON_FIELD("mode", FIELD_COUNT, struct operating_point, mode),
    JSON_FIELD("output", FIELD_NUMBER, struct operating_point, output_kw),
    JSON_FIELD("second", FIELD_NUMBER, struct operating_point, second_kw),
    {0},
};

static void save(const struct state_estimate *estimate, int index, json_t *snapshot)
{
    const struct machine_estimate *machine = &estimate->machines[index];
    if (machine->link == LINK_NEVER_HEARD && !machine->restored)
        return;

    int part_count = site_unit_of(estimate->site, index)->part_count;
    json_t *parts = json_fields_write_list(part_fields, machine->setpoint, sizeof *machine->setpoint, part_count);

    json_t *json = json_fields_write(machine_fields, machine);
    json_object_set_new(json, "running", json_boolean(machine_is_running(machine)));
    json_object_set_new(json, "run", json_boolean(machine_is_ordered_to_run(machine)));
    json_object_set_new(json, "parts", parts);
    machine_save_drift(estimate, index, json);

    report_put(snapshot, "machines", estimate->site->machines[index].name, json);
}

static void restore_entry(struct machine_estimate *machine, const struct unit *unit, const json_t *json)
{
    bool running = json_is_true(json_object_get(json, "running"));
    bool ordered_to_run = json_is_true(json_object_get(json, "run"));
    machine->state = sequence_from_flags(running, ordered_to_run);
    machine->restored = true;

    json_fields_read(machine_fields, json, machine);
    json_fields_read_list(part_fields, json_object_get(json, "parts"), machine->setpoint, sizeof *machine->setpoint,
                          unit->part_count);

    /* The site file may have lost a kind of start or a mode since. */
    if (machine->start_kind >= unit->start_count)
        machine->start_kind = NO_START_KIND;

    for (int i = 0; i < unit->part_count; i++) {
        struct operating_point *setpoint = &machine->setpoint[i];
        if (setpoint->mode < 0 || setpoint->mode >= unit->parts[i].mode_count)
            setpoint->mode = 0;

        machine->measured[i] = *setpoint;
    }
}

static void restore(struct state_estimate *estimate, int index, const struct saved_state *saved)
{
    struct machine_estimate *machine = &estimate->machines[index];
    const json_t *json = report_get(saved->snapshot, "machines", estimate->site->machines[index].name);

    if (json)
        restore_entry(machine, site_unit_of(estimate->site, index), json);
    machine_restore_drift(estimate, index, json);
    if (saved->new_day)
        machine->starts_today = 0;
}

static uint64_t fingerprint(const struct state_estimate *estimate, int index, bool in_control)
{
    const struct machine_estimate *machine = &estimate->machines[index];

    uint64_t hash = fingerprint_add(0, machine->switched_ms);
    hash = fingerprint_add(hash, machine->link == LINK_NEVER_HEARD);
    hash = fingerprint_add(hash, machine_is_locked_out(estimate, index));

    /* In shadow mode the orders change all the time, and mean nothing after a restart. */
    hash = fingerprint_add(hash, in_control && machine_is_ordered_to_run(machine));
    hash = fingerprint_add(hash, in_control ? machine->setpoint[0].mode : 0);

    for (int i = 0; i < UNIT_MAX_REVISIONS; i++)
        hash = fingerprint_add(hash, machine->revision_began_ms[i]);
    return hash;
}

/* Why the machine is not simply doing what the reference asks. NULL if it is. */
static const char *special_reason(const struct controller_status *status, int index)
{
    const struct state_estimate *estimate = status->estimate;
    const struct machine_estimate *machine = &estimate->machines[index];
    bool ordered = machine_is_ordered_to_run(machine);
    bool wanted = status->reference->target.machines[index].run;

    if (machine->link == LINK_LOCAL)
        return "under local control";
    if (!machine_is_controllable(machine) || !status->ready)
        return "left alone: it cannot be heard, or reports a fault";

    if (!wanted && machine_is_last_former(estimate, status->orders, index))
        return "holding the island";

    enum restriction_kind command = ordered ? RESTRICT_MACHINE_ON : RESTRICT_MACHINE_OFF;
    if (status->reference->machines[index].overridden || command_in_force(estimate, command, index))
        return "set by an operator";
    if (status->orders->machines[index].winding_down)
        return "winding down to stop";
    if (machine->state == MACHINE_STARTING)
        return NULL;
    if (ordered && !wanted && !machine_min_up_is_over(estimate, index))
        return "running out its minimum time";
    if (ordered && !wanted && status->orders->machines[index].awaiting_relief)
        return "running until others can take its load";
    if (ordered)
        return NULL;

    if (machine_is_locked_out(estimate, index))
        return "resting after a trip or a failed start";
    if (machine_in_maintenance(estimate, index, (struct span){estimate->now_ms, estimate->now_ms + 1}))
        return "in maintenance";
    if (wanted && !machine_may_start(estimate, index))
        return "wanted, but it may not start yet";
    return NULL;
}

/* The plan's reason for the machine's order. NULL if the plan does not explain it. */
static const char *planned_reason(const struct controller_status *status, int index)
{
    const struct explanation *explanation = status->explanation;
    if (!explanation)
        return NULL;

    const struct machine_estimate *machine = &status->estimate->machines[index];
    const struct plan *plan = explanation->plan;
    bool ordered = machine_is_ordered_to_run(machine);
    int step = explained_step(status);

    if (plan->problem->state.machines[index].unavailable)
        return NULL;
    if (ordered == (plan->machines[index].on[step] != 0))
        return explanation->machines[index][step];
    if (machine->off_plan_ms >= plan->problem->steps[0].start_ms - tuning_ms(TUNE_MACHINE_DWELL))
        return ordered ? "it was started to meet a shortage" : "it was stopped to end a surplus";

    /* A start may deliver before the step that it is for. */
    for (int i = 0; i < explanation->change_count && ordered; i++)
        if (explanation->changes[i].machine == index && explanation->changes[i].step > step)
            return explanation->changes[i].reason;
    return NULL;
}

static json_t *reason(const struct controller_status *status, int index)
{
    const struct machine_estimate *machine = &status->estimate->machines[index];

    const char *special = special_reason(status, index);
    if (special)
        return json_string(special);

    const char *planned = planned_reason(status, index);
    if (!machine_is_ordered_to_run(machine))
        return reason_for_activity(status, "off", planned);

    if (machine->state == MACHINE_STARTING) {
        const char *activity = status->orders->shadow ? "would start" : "starting";
        return planned ? reason_for_activity(status, activity, planned) : json_string(activity);
    }

    bool is_slack = machine_role(status->estimate, index) == ROLE_SLACK;
    if (is_slack && machine_carrier(status->estimate, index)->islanded)
        return json_string("forming the island");
    if (is_slack && planned)
        return reason_for_activity(status, "following the load by itself", planned);
    if (is_slack)
        return json_string("following the load by itself");
    if (delivery_is_limited(&machine->delivery))
        return json_string("giving all that it can for now");

    int carrier = machine_main_carrier(status->estimate->site, index, machine->setpoint[0].mode);
    double target_kw = status->reference->target.machines[index].parts[0].output_kw;
    return reason_for_setpoint(status, carrier, machine->setpoint[0].output_kw - target_kw, "running", planned);
}

static json_t *kw_or_null(bool known, double power_kw)
{
    return known ? report_kw(power_kw) : json_null();
}

static json_t *flag_or_null(bool known, bool flag)
{
    return known ? json_boolean(flag) : json_null();
}

/* The flows come from the curves, at the measured output. */
static json_t *flows_json(const struct state_estimate *estimate, int index)
{
    const struct site *site = estimate->site;
    const struct machine_estimate *machine = &estimate->machines[index];

    double flows_kw[SITE_MAX_CARRIERS] = {0};
    if (machine_is_running(machine))
        machine_add_flows(estimate, index, machine->measured, 1, flows_kw);

    json_t *flows = json_object();
    for (int i = 0; i < site->carrier_count; i++)
        if (unit_uses_carrier(site_unit_of(site, index), i))
            json_object_set_new(flows, site->carriers[i].name, kw_or_null(machine_is_heard(machine), flows_kw[i]));

    return flows;
}

static void publish_part(const struct machine_estimate *machine, const struct unit *unit, int index,
                         bool has_orders, json_t *json)
{
    const struct part *part = &unit->parts[index];
    const struct operating_point *measured = &machine->measured[index];
    const struct operating_point *setpoint = &machine->setpoint[index];

    json_object_set_new(json, "output", kw_or_null(machine_is_heard(machine), measured->output_kw));
    json_object_set_new(json, "setpoint", kw_or_null(has_orders, setpoint->output_kw));

    if (part_has_second(part)) {
        json_object_set_new(json, "second_output", kw_or_null(machine_is_heard(machine), measured->second_kw));
        json_object_set_new(json, "second_setpoint", kw_or_null(has_orders, setpoint->second_kw));
    }
    if (part->modes[0].name)
        json_object_set_new(json, "mode", json_string(part->modes[setpoint->mode].name));
}

static void publish(const struct controller_status *status, int index, json_t *state)
{
    const struct machine_estimate *machine = &status->estimate->machines[index];
    const struct unit *unit = site_unit_of(status->estimate->site, index);
    bool has_orders = status->ready && machine_is_controllable(machine);

    json_t *json = json_object();
    json_object_set_new(json, "running", flag_or_null(machine_is_heard(machine), machine_is_running(machine)));
    json_object_set_new(json, "run", flag_or_null(has_orders, machine_is_ordered_to_run(machine)));
    json_object_set_new(json, "flow", flows_json(status->estimate, index));
    machine_publish_meters(status->estimate, index, json);
    machine_publish_drift(status->estimate, index, json);
    json_object_set_new(json, "reason", reason(status, index));
    if (isfinite(machine->delivery.positive.limit_kw))
        json_object_set_new(json, "derated_to", report_kw(machine->delivery.positive.limit_kw));

    /* A machine without named parts has the fields of its only part beside its own. */
    for (int i = 0; i < unit->part_count; i++) {
        json_t *part = json;
        if (unit->parts[i].name) {
            part = json_object();
            report_put(json, "parts", unit->parts[i].name, part);
        }
        publish_part(machine, unit, i, has_orders, part);
    }

    json_array_append_new(report_get(state, "units", unit->name), json);
}

const struct asset_reporter machine_reporter = {
    .save = save,
    .restore = restore,
    .fingerprint = fingerprint,
    .publish = publish,
    .record = machine_record,
};
