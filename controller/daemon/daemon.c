#include <math.h>
#include <stdlib.h>

#include "common/number.h"
#include "controller/daemon/archive.h"
#include "controller/daemon/parts.h"
#include "controller/persist/recording.h"
#include "controller/persist/snapshot.h"

/* Devices are polled shortly before each period, so that it acts on fresh readings without waiting for them. */
#define MAX_POLL_LEAD_MS 250
#define MIN_CLOCK_STEP_MS (2 * SECOND_MS)

/* False if told to stop first. */
static bool sleep_until(const struct daemon *daemon, int64_t plant_ms)
{
    enum { STOP_CHECK_US = 200000 }; /* the signal may land on another thread */
    int64_t until_us = plant_clock_monotonic_us(&daemon->options.clock, plant_ms);
    for (int64_t now_us; !*daemon->options.stop && (now_us = clock_monotonic_us()) < until_us;)
        clock_sleep_until(min_i64(until_us, now_us + STOP_CHECK_US));
    return !*daemon->options.stop;
}

struct command_result daemon_command(struct daemon *daemon, const char *text, size_t length, bool retained)
{
    RECORD(daemon, recording_command(text, length, retained));
    return core_command(daemon->core, text, length, retained);
}

void daemon_step_clock(struct daemon *daemon, int64_t by_ms)
{
    RECORD(daemon, recording_shift(by_ms));
    daemon->offset_ms += by_ms;
    core_shift_time(daemon->core, by_ms);
    if (clock_is_unset(daemon_now_ms(daemon) - by_ms)) {
        records_seed(&daemon->core->records, daemon_now_ms(daemon));
        keeping_load_history(daemon);
    }
}

static void follow_system_clock(struct daemon *daemon)
{
    int64_t period_ms = daemon->site->control.period_ms, before_ms = daemon_now_ms(daemon),
            step_ms = clock_utc_ms() - before_ms;
    bool undisturbed = daemon_now_ms(daemon) - before_ms < MIN_CLOCK_STEP_MS / 10;
    if (undisturbed && llabs(step_ms) > max_i64(MIN_CLOCK_STEP_MS, period_ms))
        daemon_step_clock(daemon, floor_to(step_ms + period_ms / 2, period_ms));
}

static void collect_plan(struct daemon *daemon)
{
    char *plan_text;
    struct plan_job *job = planner_thread_collect(&daemon->planner, &plan_text);
    if (!job)
        return;
    bool first = !daemon->core->adopted || !daemon->core->plan_tried;
    RECORD(daemon, recording_plan_finished(job));
    if (daemon->mqtt)
        mqtt_publish(daemon->mqtt, "solver", telemetry_solver(job), true);
    if (!core_finish_plan(daemon->core, job)) {
        free(plan_text);
        return;
    }
    if (first)
        log_message(LOG_INFO, "planned %d steps in %.2f s, costing %.2f %s", job->problem->step_count,
                    job->plan->seconds, job->plan->cost, daemon->site->currency);
    publish_plan(daemon, plan_text);
    keeping_save_plan(daemon);
}

static void begin_plan(struct daemon *daemon)
{
    struct planner_settings settings = plan_job_settings(daemon->site);
    RECORD(daemon, recording_plan_begun());
    planner_thread_start(&daemon->planner, core_begin_plan(daemon->core),
                         daemon->options.clock.by_hand_ms ? plan_job_repeatable(settings) : settings);
}

static void read_field(struct daemon *daemon)
{
    field_read(daemon->field, daemon->readings, daemon->devices);
    for (int i = 0; i < daemon->site->point_count; i++)
        daemon->readings[i].at_ms += daemon->offset_ms;
}

/* False if a hook ends the run. */
static bool run_period(struct daemon *daemon, int64_t plant_ms)
{
    const struct daemon_hooks *hooks = &daemon->options.hooks;
    daemon->health.planning = daemon->planner.job && !daemon->planner.done;
    if (daemon->options.on_real_plant)
        follow_system_clock(daemon);
    collect_plan(daemon);
    listening_take(daemon);
    data_files_tend(daemon);
    overlays_tend(daemon);
    read_field(daemon);
    core_step(daemon->core, plant_ms + daemon->offset_ms, daemon->readings);
    if (daemon->core->writing)
        field_write(daemon->field, daemon->core->setpoints);
    RECORD(daemon, recording_step(daemon->core, daemon->readings));
    for (int i = 0; i < daemon->site->device_count; i++) {
        const struct device *device = &daemon->site->devices[i];
        alarm_set(&daemon->core->alarms, ALARM_DEVICE, device->name, daemon->devices[i].failing, "%s at %s: %s",
                  device->name, device_address(device).text, daemon->devices[i].cause);
    }
    keeping_save(daemon, false);
    publish_period(daemon);
    listening_answer(daemon, false);
    if (core_wants_plan(daemon->core))
        begin_plan(daemon);
    supervisor_feed(daemon->supervisor, control_mode_names[daemon->core->mode]);
    if (daemon->options.clock.by_hand_ms) {
        field_wait(daemon->field);
        planner_thread_wait(&daemon->planner);
    }
    return !hooks->after_period || hooks->after_period(hooks->context, daemon->core, daemon->readings);
}

static void prepare_period(struct daemon *daemon, int64_t plant_ms)
{
    if (daemon->options.hooks.before_period)
        daemon->options.hooks.before_period(daemon->options.hooks.context, daemon, plant_ms);
    field_poll(daemon->field);
}

static bool turn_by_hand(struct daemon *daemon)
{
    _Atomic int64_t *now_ms = daemon->options.clock.by_hand_ms;
    for (; !*daemon->options.stop; *now_ms += daemon->site->control.period_ms) {
        prepare_period(daemon, *now_ms);
        field_wait(daemon->field);
        if (!run_period(daemon, *now_ms))
            return false;
    }
    return true;
}

/* False if a hook ended it. */
static bool turn(struct daemon *daemon)
{
    const struct plant_clock *clock = &daemon->options.clock;
    for (int64_t previous_ms = FOREVER_MS;; reloading_tend(daemon)) {
        int64_t period_ms = daemon->site->control.period_ms;
        int64_t lead_ms = min_i64(period_ms / 2, (int64_t)(MAX_POLL_LEAD_MS * clock->speed));
        /* Periods that were slept through are skipped, not made up. */
        int64_t next_ms = floor_to(plant_clock_at(clock, clock_monotonic_us()), period_ms) + period_ms;
        daemon->health.missed_periods += max_i64(0, (next_ms - previous_ms) / period_ms - 1);
        if (!sleep_until(daemon, next_ms - lead_ms))
            return true;
        prepare_period(daemon, next_ms);
        if (!sleep_until(daemon, next_ms))
            return true;
        previous_ms = next_ms;
        daemon->health.late_ms = (double)(clock_monotonic_us() - plant_clock_monotonic_us(clock, next_ms)) / 1000;
        /* After a long stall the period's own time would make old readings look fresh. */
        if (plant_clock_at(clock, clock_monotonic_us()) >= next_ms + period_ms)
            daemon->health.missed_periods++;
        else if (!run_period(daemon, next_ms))
            return false;
    }
}

void daemon_attach(struct daemon *daemon, json_t *snapshot, json_t *plan)
{
    const struct site *site = daemon->site;
    bool shadow = daemon_in_shadow(daemon, site);
    log_message(LOG_INFO, "rhems " RHEMS_VERSION " controls %s%s: %d points, every %s", site->name,
                shadow ? " in shadow mode, writing nothing" : "", site->point_count,
                duration_text(site->control.period_ms).text);
    daemon->core = core_create(site, (struct core_options){.shadow = shadow}, daemon_now_ms(daemon));
    core_resume(daemon->core, snapshot, plan);
    RECORD(daemon, recording_start(daemon->core, snapshot, plan));
    daemon->core->alarms.changed = true; /* replaces a list that an earlier run left retained */
    daemon->readings = NEW_ARRAY(struct reading, site->point_count);
    daemon->devices = NEW_ARRAY(struct device_health, site->device_count);
    data_files_open(daemon);
    overlays_open(daemon);
    publishing_open(daemon);
    daemon->field = field_open(site, &daemon->options.clock, shadow);
    supervisor_expect(daemon->supervisor,
                      llround(1000 * (double)site->control.period_ms / daemon->options.clock.speed));
    json_decref(snapshot);
    json_decref(plan);
}

void daemon_detach(struct daemon *daemon, bool hand_over)
{
    if (hand_over) {
        core_shut_down(daemon->core);
        field_write(daemon->field, daemon->core->setpoints);
        keeping_save(daemon, true);
    }
    planner_thread_stop(&daemon->planner);
    data_files_close(daemon);
    overlays_close(daemon);
    if (!field_close(daemon->field, hand_over && daemon->site->control.exit_zeroes_storages))
        log_message(LOG_WARNING, "some devices could not be given their last setpoints");
    free(daemon->readings);
    free(daemon->devices);
}

bool daemon_run(struct site *site, const struct daemon_options *options)
{
    struct daemon daemon = {.site = site,
                            .options = *options,
                            .offset_ms = options->clock_error_ms,
                            .keeping = {.plan_ms = -FOREVER_MS, .damaged_ms = FOREVER_MS},
                            .health.saved_ms = -FOREVER_MS};
    if (options->state_dir && !(daemon.keeping.store = database_open(options->state_dir, ARCHIVE_KEEP_MS))) {
        log_message(LOG_ERROR, "another rhems is running on the state in %s", options->state_dir);
        return false;
    }
    daemon.journal = options->recording ? journal_open(options->recording) : NULL;
    daemon.supervisor = supervisor_open();
    outbox_open(&daemon.outbox, daemon.keeping.store);
    ledger_open(&daemon.ledger, daemon.keeping.store);
    daemon_attach(&daemon, database_read_document(daemon.keeping.store, "state"),
                  database_read_document(daemon.keeping.store, "plan"));
    keeping_load_history(&daemon);
    supervisor_tell(daemon.supervisor, "READY=1");
    bool orderly = (options->clock.by_hand_ms ? turn_by_hand : turn)(&daemon);
    supervisor_tell(daemon.supervisor, "STOPPING=1");
    if (orderly && !daemon.core->in_control)
        keeping_save(&daemon, true);
    daemon_detach(&daemon, orderly && daemon.core->in_control);
    publishing_close(&daemon);
    outbox_close(&daemon.outbox);
    ledger_close(&daemon.ledger);
    reloading_stop(&daemon);
    database_close(daemon.keeping.store);
    if (daemon.journal && !journal_close(daemon.journal))
        log_message(LOG_WARNING, "the recording stops early: the disk did not keep up");
    log_message(LOG_INFO, "stopped");
    supervisor_close(daemon.supervisor);
    core_destroy(daemon.core);
    site_destroy(daemon.loaded_site);
    return true;
}
