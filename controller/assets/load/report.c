/* What is saved, published and recorded of a load. */
#include "controller/assets/report.h"

#include "controller/assets/load/load.h"

static const struct json_field shed_fields[] = {
    JSON_FIELD("shed_kw", FIELD_NUMBER, struct load_estimate, shed_kw),
    JSON_FIELD("switched", FIELD_TIME, struct load_estimate, switched_ms),
    {0},
};

static void save(const struct state_estimate *estimate, int index, json_t *snapshot)
{
    const struct load_estimate *load = &estimate->loads[index];

    if (load->shed)
        report_put(snapshot, "shed", estimate->site->loads[index].name, json_fields_write(shed_fields, load));
}

static void restore(struct state_estimate *estimate, int index, const struct saved_state *saved)
{
    const struct load *rating = &estimate->site->loads[index];
    const json_t *json = report_get(saved->snapshot, "shed", rating->name);

    estimate->loads[index].shed = json && rating->io.shed != NO_POINT;
    json_fields_read(shed_fields, json, &estimate->loads[index]);
}

static uint64_t fingerprint(const struct state_estimate *estimate, int index, bool in_control)
{
    (void)in_control;
    return estimate->loads[index].shed;
}

static void publish(const struct controller_status *status, int index, json_t *state)
{
    json_t *json = json_object();
    json_object_set_new(json, "power", report_kw(status->estimate->loads[index].power_kw));
    json_object_set_new(json, "shed", json_boolean(status->estimate->loads[index].shed));

    report_put(state, "loads", status->estimate->site->loads[index].name, json);
}

static void record(const struct controller_status *status, int index, struct quarter *quarter)
{
    const struct load *rating = &status->estimate->site->loads[index];
    const struct load_estimate *load = &status->estimate->loads[index];
    const struct track_owner owner = {{"loads", rating->name}};

    track_sample(quarter, &owner, "power", TRACK_MEAN, load->power_kw, measured_if(rating->io.power != NO_POINT));
    track_sample(quarter, &owner, "shed", TRACK_SHARE, load->shed, TRACK_CALCULATED);
}

const struct asset_reporter load_reporter = {
    .save = save,
    .restore = restore,
    .fingerprint = fingerprint,
    .publish = publish,
    .record = record,
};
