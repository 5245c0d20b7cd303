/* What is saved, published and recorded of a storage. */
#include "controller/assets/report.h"

#include <string.h>

#include "common/json.h"
#include "controller/assets/storage/storage.h"

static void save(const struct state_estimate *estimate, int index, json_t *snapshot)
{
    const char *name = estimate->site->storages[index].name;

    report_put(snapshot, "storages", name, json_exact(estimate->storages[index].setpoint_kw));
}

static void restore(struct state_estimate *estimate, int index, const struct saved_state *saved)
{
    const json_t *setpoint = report_get(saved->snapshot, "storages", estimate->site->storages[index].name);

    /* After a longer gap, the device may have dropped the setpoint. */
    if (saved->recent)
        estimate->storages[index].setpoint_kw = json_number_value(setpoint);
}

static const char *activity(double setpoint_kw)
{
    if (fabs(setpoint_kw) < REPORTED_DIFFERENCE_KW)
        return "idle";

    return setpoint_kw > 0 ? "discharging" : "charging";
}

/* The plan's reason for what the storage does. NULL if the plan has it do something else. */
static const char *planned_reason(const struct controller_status *status, int index, double setpoint_kw)
{
    if (!status->explanation)
        return NULL;

    int step = explained_step(status);
    double planned_kw = status->explanation->plan->storages[index].power_kw[step];
    if (strcmp(activity(planned_kw), activity(setpoint_kw)) != 0)
        return NULL;

    return status->explanation->storages[index][step];
}

static json_t *reason(const struct controller_status *status, int index)
{
    const struct state_estimate *estimate = status->estimate;
    const struct storage_estimate *storage = &estimate->storages[index];
    int carrier = estimate->site->storages[index].carrier;
    double setpoint_kw = storage->setpoint_kw;
    double target_kw = status->reference->target.storage_kw[index];

    if (storage->local)
        return json_string("under local control");
    if (!storage_is_usable(storage) || !status->ready)
        return json_string("idle: its readings are missing or doubtful");
    if (storage_role(estimate, index) == ROLE_SLACK)
        return json_string(estimate->carriers[carrier].islanded ? "forming the island"
                                                                : "taking up the difference");
    if (delivery_is_limited(&storage->delivery))
        return json_string("doing all that it can for now");
    if (status->reference->storages[index].overridden && fabs(setpoint_kw - target_kw) < REPORTED_DIFFERENCE_KW)
        return json_string("set by an operator");
    if (estimate->carriers[carrier].meter_stale && setpoint_kw == 0)
        return json_string("idle: the network's meter is missing");

    struct power_range range = storage_power_range(estimate, index);
    if (target_kw > range.max_kw + REPORTED_DIFFERENCE_KW && setpoint_kw >= range.max_kw)
        return json_string("nearly empty");
    if (target_kw < range.min_kw - REPORTED_DIFFERENCE_KW && setpoint_kw <= range.min_kw)
        return json_string("nearly full");

    if (setpoint_kw > REPORTED_DIFFERENCE_KW) {
        json_t *limit = reason_network_limit(status, carrier, MORE_SUPPLY);
        if (limit)
            return limit;
    }
    return reason_for_setpoint(status, carrier, setpoint_kw - target_kw, activity(setpoint_kw),
                               planned_reason(status, index, setpoint_kw));
}

static void publish(const struct controller_status *status, int index, json_t *state)
{
    const struct storage *rating = &status->estimate->site->storages[index];
    const struct storage_estimate *storage = &status->estimate->storages[index];

    json_t *json = json_object();
    json_object_set_new(json, "reason", reason(status, index));
    json_object_set_new(json, "soc", json_rounded(storage->measured_soc, 5));
    json_object_set_new(json, "power", report_kw(storage->power_kw));
    json_object_set_new(json, "setpoint",
                        rating->passive ? json_null() : report_kw(status->setpoints[rating->io.setpoint]));

    struct power_range limits = storage_present_limits(status->estimate, index);
    json_object_set_new(json, "max_charge", report_kw(-limits.min_kw));
    json_object_set_new(json, "max_discharge", report_kw(limits.max_kw));

    report_put(state, "storages", rating->name, json);
}

static void record(const struct controller_status *status, int index, struct quarter *quarter)
{
    const struct storage *rating = &status->estimate->site->storages[index];
    const struct storage_estimate *storage = &status->estimate->storages[index];
    const struct track_owner owner = {{"storages", rating->name}};
    double setpoint_kw = rating->passive ? NAN : status->setpoints[rating->io.setpoint];

    /* Without a meter, it is taken to follow a setpoint that reaches it. */
    bool has_meter = rating->io.power != NO_POINT;
    double power_kw = has_meter || status->orders->shadow ? storage->power_kw : setpoint_kw;

    track_sample(quarter, &owner, "charge", TRACK_MEAN, positive_part(-power_kw), measured_if(has_meter));
    track_sample(quarter, &owner, "discharge", TRACK_MEAN, positive_part(power_kw), measured_if(has_meter));
    track_sample(quarter, &owner, "setpoint", TRACK_MEAN, setpoint_kw, TRACK_CALCULATED);
    track_sample(quarter, &owner, "soc", TRACK_LAST, storage->measured_soc, TRACK_MEASURED);
}

const struct asset_reporter storage_reporter = {
    .save = save,
    .restore = restore,
    .publish = publish,
    .record = record,
};
