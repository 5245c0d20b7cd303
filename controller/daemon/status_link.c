#include "controller/daemon/status_link.h"

#include <stdlib.h>

#include "common/clock.h"
#include "common/json.h"
#include "io/status/server.h"

/* Unless the mode or an alarm changes, the status is not written more often than this. */
#define MIN_INTERVAL_US 800000

/* The loop counts as stuck after this many periods, and a margin for a reload or a busy computer. */
#define OVERDUE_PERIODS 3
#define OVERDUE_MARGIN_US INT64_C(4000000)

struct status_link {
    struct status_server *server;
    json_t *site;
    const char *shadow_cause;
    int64_t valid_us;

    enum control_mode mode;
    int64_t mode_since_ms; /* -FOREVER_MS before the first period */
    int64_t alarms_revision, published_us;
};

struct status_link *status_link_create(const char *state_dir, const char *site_path)
{
    if (!state_dir)
        return NULL;

    struct status_link *link = NEW(struct status_link);
    link->server = status_server_open(state_dir, site_path);
    link->mode_since_ms = -FOREVER_MS;
    return link;
}

void status_link_destroy(struct status_link *link)
{
    if (!link)
        return;

    status_server_close(link->server);
    json_decref(link->site);
    free(link);
}

static json_t *parsed(char *text)
{
    json_t *json = json_loads(text, 0, NULL);

    free(text);
    return json;
}

void status_link_set_site(struct status_link *link, const struct site *site, int64_t real_period_us,
                          const char *shadow_cause)
{
    if (!link)
        return;

    json_decref(link->site);
    link->site = parsed(telemetry_site(site));
    link->shadow_cause = shadow_cause;
    link->valid_us = OVERDUE_PERIODS * real_period_us + OVERDUE_MARGIN_US;
    link->published_us = 0;

    /* The first period may be a whole period away. */
    if (link->mode_since_ms == -FOREVER_MS)
        status_server_set(link->server, memory_strdup("null"), link->valid_us + STATUS_START_UP_US);
}

/* NULL in the normal mode. */
static const char *mode_reason(const struct status_link *link, const struct core *core)
{
    const struct alarms *alarms = core_active_alarms(core);
    const char *site_name = core_status(core).estimate->site->name;

    switch (core_mode(core)) {
    case MODE_STARTING:
        return core_status(core).ready ? "it waits for a plan" : "it waits for its first readings";
    case MODE_DEGRADED:
        return alarm_is_active(alarms, ALARM_PLAN_OLD, site_name) ? "the plan is old" : "a reading is missing";
    case MODE_FALLBACK:
        if (core_operator_mode(core) == OPERATOR_RULES)
            return "an operator has chosen the rules";
        return clock_is_unset(core_now_ms(core)) ? "the clock is not set" : "there is no plan";
    case MODE_SHADOW:
        return link->shadow_cause ? link->shadow_cause : "an operator has chosen it";
    case MODE_MANUAL:
        return "an operator has chosen it";
    default:
        return NULL;
    }
}

static json_t *plan_age_json(const struct core *core)
{
    const struct plan_job *job = core_plan_job(core);

    return job ? json_rounded((double)(core_now_ms(core) - job->start_ms) / SECOND_MS, 0) : json_null();
}

void status_link_publish(struct status_link *link, const struct core *core, const struct reading *readings,
                         const struct loop_health *health)
{
    if (!link)
        return;

    /* A step of the clock may have put the change into the future. */
    int64_t now_ms = core_now_ms(core);
    bool mode_is_new = core_mode(core) != link->mode || link->mode_since_ms == -FOREVER_MS;
    if (mode_is_new || link->mode_since_ms > now_ms)
        link->mode_since_ms = now_ms;
    link->mode = core_mode(core);

    const struct alarms *alarms = core_active_alarms(core);
    int64_t now_us = clock_monotonic_us();
    bool is_due = now_us - link->published_us >= MIN_INTERVAL_US || alarms->revision != link->alarms_revision;
    if (!mode_is_new && !is_due)
        return;

    link->published_us = now_us;
    link->alarms_revision = alarms->revision;

    /* Only the publisher counts the messages that it drops. */
    json_t *state = telemetry_state(core, readings, health);
    json_object_del(json_object_get(state, "loop"), "dropped_records");

    json_t *status = json_object();
    json_object_set_new(status, "mode", json_string(control_mode_names[link->mode]));
    json_object_set_new(status, "mode_since", json_string(timestamp_text(link->mode_since_ms).text));
    json_object_set_new(status, "mode_reason", json_pack("s?", mode_reason(link, core)));
    json_object_set_new(status, "plan_age_s", plan_age_json(core));
    json_object_set_new(status, "alarms", parsed(telemetry_alarms(alarms)));
    json_object_set_new(status, "schedule", telemetry_schedule(core));
    json_object_set_new(status, "state", state);
    json_object_set(status, "site", link->site);

    status_server_set(link->server, json_finish(status), link->valid_us);
}
