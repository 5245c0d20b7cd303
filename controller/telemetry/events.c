/* The topics `alarms` and `solver`. */
#include "common/json.h"
#include "controller/telemetry/telemetry.h"

static json_t *alarm_json(const struct alarm *alarm)
{
    const struct alarm_kind *kind = &alarm_kinds[alarm->code];
    json_t *json = json_object();

    json_object_set_new(json, "code", json_string(kind->name));
    json_object_set_new(json, "acknowledged", json_boolean(alarm->acknowledged));
    json_object_set_new(json, "subject", json_text(alarm->subject));
    json_object_set_new(json, "severity", json_string(kind->critical ? "critical" : "warning"));
    json_object_set_new(json, "since", json_string(timestamp_text(alarm->since_ms).text));
    json_object_set_new(json, "message", json_text(alarm->message));
    return json;
}

char *telemetry_alarms(const struct alarms *alarms)
{
    json_t *list = json_array();
    for (int i = 0; i < alarms->count; i++)
        json_array_append_new(list, alarm_json(&alarms->active[i]));

    return json_finish(list);
}

char *telemetry_solver(const struct plan_job *job)
{
    double seconds = NAN;
    double cost = NAN;
    double bound = NAN;
    if (job->plan) {
        seconds = job->plan->seconds;
        cost = job->plan->cost;
        bound = plan_bound(job->plan);
    }

    bool failed = job->failure.reason[0] != '\0';
    json_t *json = json_object();

    json_object_set_new(json, "time", json_string(timestamp_text(job->start_ms).text));
    json_object_set_new(json, "planned", json_boolean(job->plan != NULL));
    json_object_set_new(json, "seconds", json_rounded(seconds, 3));
    json_object_set_new(json, "cost", json_rounded(cost, 4));
    json_object_set_new(json, "bound", json_rounded(bound, 4));
    json_object_set_new(json, "failure", failed ? json_text(job->failure.reason) : json_null());
    return json_finish(json);
}
