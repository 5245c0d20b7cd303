/* What is saved, published and recorded of a renewable. */
#include "controller/assets/report.h"

#include "controller/assets/renewable/renewable.h"

static void save(const struct state_estimate *estimate, int index, json_t *snapshot)
{
    const char *name = estimate->site->renewables[index].name;

    report_put(snapshot, "renewables", name, json_exact(estimate->renewables[index].limit_kw));
}

static void restore(struct state_estimate *estimate, int index, const struct saved_state *saved)
{
    const char *name = estimate->site->renewables[index].name;
    double limit_kw = json_exact_value(report_get(saved->snapshot, "renewables", name));

    if (!isnan(limit_kw))
        estimate->renewables[index].limit_kw = limit_kw;
}

static json_t *reason(const struct controller_status *status, int index)
{
    if (!status->ready || !isfinite(status->estimate->renewables[index].limit_kw))
        return json_string("not limited");
    if (status->reference->renewables[index].overridden)
        return json_string("set by an operator");

    const struct renewable_estimate *renewable = &status->estimate->renewables[index];
    if (!renewable->curtailed && renewable->limit_kw > renewable->power_kw)
        return json_string("below its limit, which stays in case the weather clears");

    json_t *limit = reason_network_limit(status, status->estimate->site->renewables[index].carrier, LESS_SUPPLY);
    if (limit)
        return limit;

    return json_string("curtailed: its power has no use that pays");
}

static void publish(const struct controller_status *status, int index, json_t *state)
{
    const struct renewable *rating = &status->estimate->site->renewables[index];

    json_t *json = json_object();
    json_object_set_new(json, "power", report_kw(status->estimate->renewables[index].power_kw));
    json_object_set_new(json, "reason", reason(status, index));
    if (rating->io.limit != NO_POINT)
        json_object_set_new(json, "limit", report_kw(status->setpoints[rating->io.limit]));

    report_put(state, "renewables", rating->name, json);
}

static void record(const struct controller_status *status, int index, struct quarter *quarter)
{
    const struct renewable_estimate *renewable = &status->estimate->renewables[index];
    const struct track_owner owner = {{"renewables", status->estimate->site->renewables[index].name}};

    track_sample(quarter, &owner, "power", TRACK_MEAN, renewable->power_kw, TRACK_MEASURED);
    track_sample(quarter, &owner, "available", TRACK_MEAN, renewable->available_kw,
                 measured_if(!renewable->curtailed));
    track_sample(quarter, &owner, "limit", TRACK_BRIEF_MEAN, renewable->limit_kw, TRACK_CALCULATED);
}

const struct asset_reporter renewable_reporter = {
    .save = save,
    .restore = restore,
    .publish = publish,
    .record = record,
};
