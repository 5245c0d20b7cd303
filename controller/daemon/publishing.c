/* What goes to the broker and the log, and when. */
#include <math.h>
#include <stdlib.h>

#include "common/json.h"
#include "controller/daemon/parts.h"
#include "controller/telemetry/points.h"
#include "forecast/forecast_json.h"

#define BROKER_PATIENCE_US (5 * INT64_C(1000000))
/* A little under a second, so that a period of one second is never skipped. */
#define POINTS_EVERY_US 800000

static const char *broker_url(const struct daemon *daemon)
{
    return daemon->options.broker_url || daemon->options.no_site_broker ? daemon->options.broker_url
                                                                        : daemon->site->mqtt.url;
}

void publishing_open(struct daemon *daemon)
{
    static const char *const subscriptions[] = {"command", "series/+", NULL};
    struct broker_settings settings = daemon->site->mqtt;
    /* The site's credentials are for its own broker, not a test rig's. */
    if (daemon->options.no_site_broker)
        settings = (struct broker_settings){.prefix = settings.prefix, .home_assistant = settings.home_assistant};
    settings.url = broker_url(daemon);
    publishing_close(daemon);
    daemon->broker_seen_us = clock_monotonic_us();
    daemon->points_us = 0;
    if (!settings.url)
        return;
    daemon->mqtt = mqtt_open(&settings, subscriptions);
    mqtt_publish(daemon->mqtt, "site", telemetry_site(daemon->site), true);
    mqtt_publish(daemon->mqtt, "history", ledger_history(&daemon->ledger), true);
}

void publishing_close(struct daemon *daemon)
{
    if (!daemon->mqtt)
        return;
    listening_answer(daemon, true);
    outbox_tend(&daemon->outbox, daemon->mqtt);
    outbox_recall(&daemon->outbox);
    mqtt_close(daemon->mqtt);
    daemon->mqtt = NULL;
}

void publish_plan(struct daemon *daemon, char *plan_text)
{
    const struct plan_job *job = daemon->core->adopted;
    if (!daemon->mqtt) {
        free(plan_text);
        return;
    }
    mqtt_publish(daemon->mqtt, "plan", plan_text, true);
    mqtt_publish(daemon->mqtt, "forecast",
                 json_finish(forecasts_json(daemon->site, job->start_ms, job->forecasts, daemon->core->accuracies)),
                 true);
}

static void publish_point(void *context, const char *path, double value)
{
    struct daemon *daemon = context;
    struct arena scratch = {0};
    if (!daemon->points_us && daemon->site->mqtt.home_assistant) {
        const char *topic;
        char *payload = point_discovery(&scratch, daemon->site, path, &topic);
        if (payload)
            mqtt_publish_outside(daemon->mqtt, topic, payload);
    }
    char topic[POINT_PATH_SIZE + 8], number[32];
    snprintf(topic, sizeof topic, "points/%s", path);
    snprintf(number, sizeof number, "%.12g", value + 0.0);
    if (!isnan(value))
        mqtt_publish(daemon->mqtt, topic, memory_text(number), false);
    arena_release(&scratch);
}

static void publish_state(struct daemon *daemon, int64_t now_us)
{
    daemon->health.dropped_records = daemon->outbox.dropped;
    json_t *state = telemetry_state(daemon->core, daemon->readings, &daemon->health);
    char *interval = ledger_record(&daemon->ledger, daemon->core, state);
    if (interval) {
        outbox_add(&daemon->outbox, "interval", interval);
        mqtt_publish(daemon->mqtt, "history", ledger_history(&daemon->ledger), true);
    }
    json_object_set_new(state, "totals", ledger_totals(&daemon->ledger));
    if (now_us - daemon->points_us >= POINTS_EVERY_US) {
        points_visit(state, publish_point, daemon);
        daemon->points_us = now_us;
    }
    mqtt_publish(daemon->mqtt, "state", json_finish(state), false);
}

void publish_period(struct daemon *daemon)
{
    struct alarms *alarms = &daemon->core->alarms;
    int64_t now_us = clock_monotonic_us();
    if (!daemon->mqtt || mqtt_connected(daemon->mqtt))
        daemon->broker_seen_us = now_us;
    alarm_set(alarms, ALARM_BROKER, "mqtt", now_us - daemon->broker_seen_us > BROKER_PATIENCE_US,
              "no connection to %s; control goes on", broker_url(daemon));
    for (int i = 0; i < alarms->event_count; i++) {
        log_message(alarms->events[i].level, "%s", alarms->events[i].message);
        if (daemon->mqtt)
            outbox_add(&daemon->outbox, "event", telemetry_event(&alarms->events[i]));
    }
    alarms->event_count = 0;
    if (daemon->mqtt && alarms->changed)
        mqtt_publish(daemon->mqtt, "alarms", telemetry_alarms(alarms), true);
    alarms->changed = false;
    if (!daemon->mqtt)
        return;
    publish_state(daemon, now_us);
    outbox_tend(&daemon->outbox, daemon->mqtt);
}
