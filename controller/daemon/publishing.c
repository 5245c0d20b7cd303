/* What goes to the broker and the log, and when. */
#include <stdlib.h>

#include "controller/daemon/parts.h"
#include "forecast/forecast_json.h"

#define BROKER_PATIENCE_US (5 * INT64_C(1000000))

static const char *broker_url(const struct daemon *daemon)
{
    return daemon->options.broker_url || daemon->options.no_site_broker ? daemon->options.broker_url
                                                                        : daemon->site->mqtt.url;
}

void publishing_open(struct daemon *daemon)
{
    publishing_close(daemon);
    daemon->broker_seen_us = clock_monotonic_us();
    daemon->mqtt = broker_url(daemon) ? mqtt_open(broker_url(daemon), daemon->site->mqtt.prefix) : NULL;
}

void publishing_close(struct daemon *daemon)
{
    if (daemon->mqtt)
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

void publish_period(struct daemon *daemon)
{
    struct alarms *alarms = &daemon->core->alarms;
    int64_t now_us = clock_monotonic_us();
    if (!daemon->mqtt || mqtt_connected(daemon->mqtt))
        daemon->broker_seen_us = now_us;
    alarm_set(alarms, ALARM_BROKER, "mqtt", now_us - daemon->broker_seen_us > BROKER_PATIENCE_US,
              "no connection to %s; control goes on", broker_url(daemon));
    for (int i = 0; i < alarms->event_count; i++)
        log_message(alarms->events[i].level, "%s", alarms->events[i].message);
    alarms->event_count = 0;
    if (daemon->mqtt && alarms->changed)
        mqtt_publish(daemon->mqtt, "alarms", telemetry_alarms(alarms), true);
    alarms->changed = false;
    if (daemon->mqtt)
        mqtt_publish(daemon->mqtt, "state", telemetry_state(daemon->core, daemon->readings, &daemon->health),
                     false);
}
