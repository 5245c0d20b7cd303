#include "controller/daemon/daemon.h"

#include <stdlib.h>

#include "common/number.h"
#include "controller/daemon/archive.h"
#include "controller/daemon/planner_thread.h"
#include "controller/daemon/telemetry.h"
#include "forecast/forecast_json.h"
#include "io/modbus/field.h"
#include "io/mqtt.h"

/* Devices are polled shortly before each period, so that it acts on fresh readings without waiting for them. */
#define LONGEST_POLL_LEAD_MS 250
#define BROKER_PATIENCE_US (5 * INT64_C(1000000))

struct daemon {
    const struct site *site;
    struct daemon_options options;
    struct core *core;
    struct field *field;
    struct mqtt *mqtt;
    struct store *store;
    struct planner_thread planner;
    struct reading *readings;
    struct device_health *devices;
    struct loop_health health;
    int64_t broker_seen_us;
};

static void publish(struct daemon *daemon, const char *subtopic, char *payload, bool retained)
{
    if (daemon->mqtt && payload)
        mqtt_publish(daemon->mqtt, subtopic, payload, retained);
    else
        free(payload);
}

/* False if told to stop first. */
static bool sleep_until(const struct daemon *daemon, int64_t plant_ms)
{
    enum { STOP_CHECK_US = 200000 }; /* the signal may land on another thread */
    int64_t until_us = plant_clock_monotonic_us(&daemon->options.clock, plant_ms);
    for (int64_t now_us; !*daemon->options.stop && (now_us = clock_monotonic_us()) < until_us;)
        clock_sleep_until(min_i64(until_us, now_us + STOP_CHECK_US));
    return !*daemon->options.stop;
}

static void collect_plan(struct daemon *daemon)
{
    char *plan_text;
    struct plan_job *job = planner_thread_collect(&daemon->planner, &plan_text);
    bool first = !daemon->core->adopted;
    if (!job || !core_finish_plan(daemon->core, job))
        return;
    if (first)
        log_message(LOG_INFO, "planned %d steps in %.2f s, costing %.2f %s", job->problem->step_count,
                    job->plan->seconds, job->plan->cost, daemon->site->currency);
    publish(daemon, "plan", plan_text, true);
    publish(daemon, "forecast",
            json_finish(forecasts_json(daemon->site, job->start_ms, job->forecasts, daemon->core->accuracies)),
            true);
}

static void watch_links(struct daemon *daemon)
{
    struct alarms *alarms = &daemon->core->alarms;
    for (int i = 0; i < daemon->site->device_count; i++) {
        const struct device *device = &daemon->site->devices[i];
        alarm_set(alarms, ALARM_DEVICE, device->name, daemon->devices[i].failing, "%s at %s:%d: %s", device->name,
                  device->host, device->port, daemon->devices[i].cause);
    }
    int64_t now_us = clock_monotonic_us();
    if (!daemon->mqtt || mqtt_connected(daemon->mqtt))
        daemon->broker_seen_us = now_us;
    alarm_set(alarms, ALARM_BROKER, "mqtt", now_us - daemon->broker_seen_us > BROKER_PATIENCE_US,
              "no connection to %s; control goes on", daemon->options.broker_url);
}

static void keep(struct daemon *daemon)
{
    struct core *core = daemon->core;
    if (core->recorded_ms != FOREVER_MS)
        archive_bin(daemon->store, &core->records, core->recorded_ms);
    store_commit(daemon->store);
    struct store_health health = store_health(daemon->store);
    alarm_set(&core->alarms, ALARM_STORE, "state", health.failing, "nothing can be saved; control goes on: %s",
              health.cause);
}

static void report(struct daemon *daemon)
{
    struct alarms *alarms = &daemon->core->alarms;
    for (int i = 0; i < alarms->event_count; i++)
        log_message(alarms->events[i].level, "%s", alarms->events[i].message);
    alarms->event_count = 0;
    if (alarms->changed)
        publish(daemon, "alarms", telemetry_alarms(alarms), true);
    alarms->changed = false;
    if (daemon->mqtt)
        publish(daemon, "state", telemetry_state(daemon->core, &daemon->health), false);
}

static void run_period(struct daemon *daemon, int64_t now_ms)
{
    daemon->health.late_ms =
        (double)(clock_monotonic_us() - plant_clock_monotonic_us(&daemon->options.clock, now_ms)) / 1000;
    daemon->health.planning = daemon->planner.job && !daemon->planner.done;
    collect_plan(daemon);
    field_read(daemon->field, daemon->readings, daemon->devices);
    core_step(daemon->core, now_ms, daemon->readings);
    if (!daemon->options.shadow)
        field_write(daemon->field, daemon->core->setpoints);
    watch_links(daemon);
    if (daemon->store)
        keep(daemon);
    report(daemon);
    if (core_wants_plan(daemon->core))
        planner_thread_start(&daemon->planner, core_begin_plan(daemon->core));
}

static void turn(struct daemon *daemon)
{
    const struct plant_clock *clock = &daemon->options.clock;
    int64_t period_ms = daemon->site->control.period_ms;
    int64_t lead_ms = min_i64(period_ms / 2, (int64_t)(LONGEST_POLL_LEAD_MS * clock->speed));
    for (int64_t previous_ms = FOREVER_MS;;) {
        /* Periods that were slept through are skipped, not made up. */
        int64_t next_ms = floor_to(plant_clock_at(clock, clock_monotonic_us()), period_ms) + period_ms;
        daemon->health.missed_periods += max_i64(0, (next_ms - previous_ms) / period_ms - 1);
        if (!sleep_until(daemon, next_ms - lead_ms))
            return;
        field_poll(daemon->field);
        if (!sleep_until(daemon, next_ms))
            return;
        /* After a long stall the period's own time would make old readings look fresh. */
        previous_ms = next_ms;
        if (plant_clock_at(clock, clock_monotonic_us()) < next_ms + period_ms)
            run_period(daemon, next_ms);
        else
            daemon->health.missed_periods++;
    }
}

bool daemon_run(const struct site *site, const struct daemon_options *options)
{
    struct daemon daemon = {.site = site, .options = *options, .broker_seen_us = clock_monotonic_us()};
    if (options->state_dir && !(daemon.store = store_open(options->state_dir, ARCHIVE_KEEP_MS))) {
        log_message(LOG_ERROR, "another rhems is running on the state in %s", options->state_dir);
        return false;
    }
    log_message(LOG_INFO, "rhems " RHEMS_VERSION " controls %s%s: %d points, every %s", site->name,
                options->shadow ? " in shadow mode, writing nothing" : "", site->point_count,
                duration_text(site->control.period_ms).text);
    daemon.core = core_create(site, (struct core_options){.shadow = options->shadow},
                              plant_clock_at(&options->clock, clock_monotonic_us()));
    if (daemon.store) {
        archive_seed(daemon.store, &daemon.core->records);
        archive_load(daemon.store, &daemon.core->records, daemon.core->started_ms);
    }
    daemon.core->alarms.changed = true; /* replaces a list that an earlier run left retained */
    daemon.readings = NEW_ARRAY(struct reading, site->point_count);
    daemon.devices = NEW_ARRAY(struct device_health, site->device_count);
    daemon.mqtt = options->broker_url ? mqtt_open(options->broker_url, site->mqtt.prefix) : NULL;
    daemon.field = field_open(site, &daemon.options.clock, options->shadow);
    turn(&daemon);

    core_shut_down(daemon.core);
    if (!options->shadow)
        field_write(daemon.field, daemon.core->setpoints);
    planner_thread_stop(&daemon.planner);
    if (!field_close(daemon.field))
        log_message(LOG_WARNING, "some devices could not be given their last setpoints");
    if (daemon.mqtt)
        mqtt_close(daemon.mqtt);
    store_close(daemon.store);
    log_message(LOG_INFO, "stopped");
    core_destroy(daemon.core);
    free(daemon.readings);
    free(daemon.devices);
    return true;
}
