#include "controller/daemon/publisher.h"

#include <math.h>
#include <stdlib.h>

#include "common/clock.h"
#include "common/json.h"
#include "controller/daemon/event_log.h"
#include "controller/daemon/ledger.h"
#include "controller/daemon/outbox.h"
#include "controller/daemon/periods.h"
#include "controller/daemon/saved_reports.h"
#include "controller/telemetry/points.h"
#include "forecast/forecast_json.h"

/* A shorter loss of the connection raises no alarm. */
#define BROKER_ALARM_DELAY_US (5 * INT64_C(1000000))

/* Single points go out about once a second. This is a little less, so that no period of one second is skipped. */
#define MIN_POINTS_INTERVAL_US 800000

struct publisher {
    const char *url_override; /* or NULL */
    bool may_use_site_broker;
    struct outbox outbox;
    struct ledger ledger;
    struct periods periods;
    struct event_log *event_log;

    const char *state_dir;         /* or NULL */
    struct saved_reports *reports; /* NULL until there is a broker to tell */
    json_t *savings;               /* or NULL */

    const struct site *site;
    const char *url;   /* NULL if there is no broker */
    struct mqtt *mqtt; /* or NULL */
    int64_t last_connected_us;
    int64_t alarms_revision; /* of the list that was sent last */
    int64_t events_revision; /* likewise */
    bool periods_are_due;
    int64_t scheduled_ms;   /* when the plan of the last schedule began; FOREVER_MS if there was no plan */
    int64_t points_sent_us; /* 0 until they have been sent for this site */
};

struct publisher *publisher_create(struct database *database, const char *state_dir, const char *broker_url,
                                   bool may_use_site_broker)
{
    struct publisher *publisher = NEW(struct publisher);

    publisher->url_override = broker_url;
    publisher->may_use_site_broker = may_use_site_broker;
    outbox_open(&publisher->outbox, database);
    ledger_open(&publisher->ledger, database);
    periods_open(&publisher->periods, database);
    publisher->event_log = event_log_open(database);
    publisher->state_dir = state_dir;
    return publisher;
}

void publisher_destroy(struct publisher *publisher)
{
    outbox_close(&publisher->outbox);
    ledger_close(&publisher->ledger);
    periods_close(&publisher->periods);
    event_log_close(publisher->event_log);
    saved_reports_close(publisher->reports);
    json_decref(publisher->savings);
    free(publisher);
}

static struct broker_settings choose_broker(const struct publisher *publisher, const struct site *site)
{
    struct broker_settings settings = site->mqtt;

    /* The site's credentials must not be sent to the broker of a test rig. */
    if (!publisher->may_use_site_broker)
        settings =
            (struct broker_settings){.prefix = site->mqtt.prefix, .home_assistant = site->mqtt.home_assistant};

    if (publisher->url_override)
        settings.url = publisher->url_override;
    return settings;
}

void publisher_connect(struct publisher *publisher, const struct site *site, const char *const *subscriptions)
{
    struct broker_settings settings = choose_broker(publisher, site);

    publisher->site = site;
    publisher->url = settings.url;
    publisher->last_connected_us = clock_monotonic_us();
    publisher->points_sent_us = 0;

    /* Even an empty list of alarms or changes must be sent, to replace what an earlier run left retained. */
    publisher->alarms_revision = -1;
    publisher->events_revision = -1;
    publisher->periods_are_due = true;
    publisher->scheduled_ms = -FOREVER_MS;
    if (!settings.url)
        return;

    if (publisher->state_dir && !publisher->reports)
        publisher->reports = saved_reports_open(publisher->state_dir);

    publisher->mqtt = mqtt_open(&settings, subscriptions);
    mqtt_publish(publisher->mqtt, "site", telemetry_site(site), true);
    mqtt_publish(publisher->mqtt, "history", ledger_history(&publisher->ledger), true);
}

void publisher_disconnect(struct publisher *publisher)
{
    if (!publisher->mqtt)
        return;

    outbox_deliver(&publisher->outbox, publisher->mqtt);
    outbox_rewind(&publisher->outbox);

    mqtt_close(publisher->mqtt);
    publisher->mqtt = NULL;
}

struct mqtt *publisher_connection(const struct publisher *publisher)
{
    return publisher->mqtt;
}

void publisher_send_solver_report(struct publisher *publisher, const struct plan_job *job)
{
    if (publisher->mqtt)
        mqtt_publish(publisher->mqtt, "solver", telemetry_solver(job), true);
}

void publisher_send_plan(struct publisher *publisher, const struct core *core, char *plan_text)
{
    if (!publisher->mqtt) {
        free(plan_text);
        return;
    }
    mqtt_publish(publisher->mqtt, "plan", plan_text, true);

    const struct plan_job *job = core_plan_job(core);
    json_t *forecasts =
        forecasts_json(publisher->site, job->start_ms, job->step_ms, job->forecasts, core_accuracies(core));
    mqtt_publish(publisher->mqtt, "forecast", json_finish(forecasts), true);
}

static void announce_to_home_assistant(struct publisher *publisher, const char *path)
{
    struct arena arena = {0};
    const char *topic;

    char *payload = point_discovery(&arena, publisher->site, path, &topic);
    if (payload)
        mqtt_publish_absolute(publisher->mqtt, topic, payload);

    arena_release(&arena);
}

static void send_point(void *context, const char *path, double value)
{
    struct publisher *publisher = context;

    bool is_first_time = publisher->points_sent_us == 0;
    if (is_first_time && publisher->site->mqtt.home_assistant)
        announce_to_home_assistant(publisher, path);

    if (isnan(value))
        return;

    char topic[sizeof "points/" + POINT_PATH_SIZE];
    snprintf(topic, sizeof topic, "points/%s", path);

    /* Adding zero turns -0 into 0. */
    char number[32];
    snprintf(number, sizeof number, "%.12g", value + 0.0);

    mqtt_publish(publisher->mqtt, topic, memory_strdup(number), false);
}

static void send_state(struct publisher *publisher, const struct core *core, const struct reading *readings,
                       const struct loop_health *health, int64_t now_us)
{
    json_t *state = telemetry_state(core, readings, health);

    char *finished_interval = ledger_record(&publisher->ledger, core, state);
    if (finished_interval) {
        outbox_add(&publisher->outbox, "interval", finished_interval);
        mqtt_publish(publisher->mqtt, "history", ledger_history(&publisher->ledger), true);
    }
    json_object_set_new(state, "totals", periods_totals(&publisher->periods));

    if (now_us - publisher->points_sent_us >= MIN_POINTS_INTERVAL_US) {
        points_visit(state, send_point, publisher);
        publisher->points_sent_us = now_us;
    }

    mqtt_publish(publisher->mqtt, "state", json_finish(state), false);
}

static void send_new_schedule(struct publisher *publisher, const struct core *core)
{
    const struct explanation *explanation = core_status(core).explanation;
    int64_t scheduled_ms = explanation ? explanation->plan->problem->steps[0].start_ms : FOREVER_MS;

    if (scheduled_ms != publisher->scheduled_ms)
        mqtt_publish(publisher->mqtt, "schedule", json_finish(telemetry_schedule(core)), true);
    publisher->scheduled_ms = scheduled_ms;
}

static void update_broker_alarm(struct publisher *publisher, struct alarms *alarms, int64_t now_us)
{
    if (!publisher->mqtt || mqtt_connected(publisher->mqtt))
        publisher->last_connected_us = now_us;

    bool is_lost = now_us - publisher->last_connected_us > BROKER_ALARM_DELAY_US;
    alarm_set(alarms, ALARM_BROKER, "mqtt", is_lost, "no connection to %s; control goes on", publisher->url);
}

void publisher_send_events(struct publisher *publisher, struct alarms *alarms)
{
    for (int i = 0; i < alarms->event_count; i++) {
        const struct event *event = &alarms->events[i];
        log_message(event->level, "%s", event->message);
        event_log_add(publisher->event_log, event);
        if (publisher->mqtt)
            outbox_add(&publisher->outbox, OUTBOX_EVENT_TOPIC, event_payload(event));
    }
    alarms_clear_events(alarms);

    int64_t revision = event_log_revision(publisher->event_log);
    if (publisher->mqtt && revision != publisher->events_revision)
        mqtt_publish(publisher->mqtt, "events", event_log_latest(publisher->event_log), true);
    publisher->events_revision = revision;
}

static void send_events_and_alarms(struct publisher *publisher, struct alarms *alarms)
{
    event_log_set_time(publisher->event_log, alarms->now_ms);
    publisher_send_events(publisher, alarms);

    if (publisher->mqtt && alarms->revision != publisher->alarms_revision)
        mqtt_publish(publisher->mqtt, "alarms", telemetry_alarms(alarms), true);
    publisher->alarms_revision = alarms->revision;
}

static void send_periods(struct publisher *publisher, int64_t now_ms)
{
    json_t *savings = publisher->reports ? saved_reports_take(publisher->reports, now_ms) : NULL;
    if (savings) {
        json_decref(publisher->savings);
        publisher->savings = savings;
    }

    if (savings || publisher->periods_are_due)
        mqtt_publish(publisher->mqtt, "periods", periods_payload(&publisher->periods, publisher->savings), true);
    publisher->periods_are_due = false;
}

void publisher_send_period(struct publisher *publisher, struct core *core, const struct reading *readings,
                           struct loop_health health)
{
    int64_t now_us = clock_monotonic_us();

    update_broker_alarm(publisher, core_alarms(core), now_us);
    send_events_and_alarms(publisher, core_alarms(core));

    bool in_shadow = core_mode(core) == MODE_SHADOW;
    publisher->periods_are_due |= periods_count(&publisher->periods, core_status(core).estimate, in_shadow);
    if (!publisher->mqtt)
        return;

    health.dropped_records = publisher->outbox.dropped_count;
    send_state(publisher, core, readings, &health, now_us);
    send_periods(publisher, core_now_ms(core));
    send_new_schedule(publisher, core);
    outbox_deliver(&publisher->outbox, publisher->mqtt);
}
