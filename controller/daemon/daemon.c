#include "controller/daemon/daemon.h"

#include <stdlib.h>

#include "common/number.h"
#include "controller/daemon/archive.h"
#include "controller/daemon/daemon_private.h"

/* Devices are polled this long before each period, so that it has fresh readings without waiting for them. */
#define MAX_POLL_LEAD_MS 250

static bool uses_manual_clock(const struct daemon *daemon)
{
    return daemon->options.clock.manual_ms != NULL;
}

struct command_result daemon_command(struct daemon *daemon, const char *text, size_t length, bool retained)
{
    return recorder_run_command(daemon->recorder, daemon->core, text, length, retained);
}

void daemon_step_clock(struct daemon *daemon, int64_t by_ms)
{
    bool was_unset = clock_is_unset(loop_clock_now_ms(&daemon->clock));

    recorder_add_clock_step(daemon->recorder, by_ms);
    daemon->clock.offset_ms += by_ms;
    core_shift_time(daemon->core, by_ms);

    /* No history could be found while the date was unknown. */
    if (was_unset) {
        int64_t now_ms = loop_clock_now_ms(&daemon->clock);
        records_seed(core_records(daemon->core), now_ms);
        persistence_load_history(daemon->persistence, daemon->core, now_ms);
        recorder_add_history(daemon->recorder, core_records(daemon->core));
    }
}

static void follow_system_clock(struct daemon *daemon)
{
    int64_t step_ms = loop_clock_detect_step_ms(&daemon->clock, daemon->site->control.period_ms);
    if (step_ms != 0)
        daemon_step_clock(daemon, step_ms);
}

static void start_plan(struct daemon *daemon)
{
    struct planner_settings settings = plan_job_settings(daemon->site);
    if (uses_manual_clock(daemon))
        settings = plan_job_repeatable(settings);

    recorder_add_plan_begun(daemon->recorder);
    planner_thread_start(daemon->planner, core_begin_plan(daemon->core), settings);
}

static void collect_plan(struct daemon *daemon)
{
    char *plan_text;
    struct plan_job *job = planner_thread_collect(daemon->planner, &plan_text);
    if (!job)
        return;

    recorder_add_plan_finished(daemon->recorder, job);
    publisher_send_solver_report(daemon->publisher, job);

    bool is_first_plan = !core_has_own_plan(daemon->core);
    bool adopted = core_finish_plan(daemon->core, job);
    if (!adopted) {
        free(plan_text);
        return;
    }

    if (is_first_plan) {
        log_message(LOG_INFO, "planned %d steps in %.2f s, costing %.2f %s", job->problem->step_count,
                    job->plan->seconds, job->plan->cost, daemon->site->currency);
    }
    publisher_send_plan(daemon->publisher, daemon->core, plan_text);
    persistence_save_plan(daemon->persistence, job);
}

/* Takes in commands and new rows of data. */
static void receive_inputs(struct daemon *daemon)
{
    struct mqtt *mqtt = publisher_connection(daemon->publisher);
    mqtt_input_receive(daemon->mqtt_input, mqtt, daemon->core, daemon->series_updates);
    scada_link_receive(daemon->scada, daemon->core);

    /* The planner reads the site's columns on its own thread, so they may change only while it is idle. */
    if (!planner_thread_has_job(daemon->planner)) {
        bool needs_reload = data_files_apply(daemon->data_files, daemon->core);
        if (needs_reload && daemon->options.reload)
            *daemon->options.reload = true;

        series_updates_apply(daemon->series_updates, daemon->core);
    }
}

/* Readings in, setpoints out. */
static void control_plant(struct daemon *daemon, int64_t plant_ms)
{
    const struct site *site = daemon->site;

    field_read(daemon->field, daemon->readings, daemon->device_health);
    for (int i = 0; i < site->point_count; i++)
        daemon->readings[i].at_ms += daemon->clock.offset_ms;

    core_step(daemon->core, plant_ms + daemon->clock.offset_ms, daemon->readings);
    if (core_is_writing(daemon->core))
        field_write(daemon->field, core_setpoints(daemon->core));
    else
        field_withdraw(daemon->field);
    recorder_add_step(daemon->recorder, daemon->core, daemon->readings);

    for (int i = 0; i < site->device_count; i++) {
        const struct device *device = &site->devices[i];
        const struct device_health *health = &daemon->device_health[i];
        alarm_set(core_alarms(daemon->core), ALARM_DEVICE, device->name, health->failing, "%s at %s: %s",
                  device->name, device_address(device).text, health->cause);
    }
}

static void save_and_publish(struct daemon *daemon)
{
    persistence_save_changes(daemon->persistence, daemon->core);
    daemon->health.saved_ms = persistence_saved_ms(daemon->persistence);

    publisher_send_period(daemon->publisher, daemon->core, daemon->readings, daemon->health);
    persistence_commit(daemon->persistence);

    struct mqtt *mqtt = publisher_connection(daemon->publisher);
    bool can_save = persistence_is_working(daemon->persistence, daemon->core);
    if (can_save)
        mqtt_input_send_saved_replies(daemon->mqtt_input, mqtt, daemon->health.saved_ms, core_now_ms(daemon->core));
    else
        mqtt_input_send_all_replies(daemon->mqtt_input, mqtt);

    scada_link_publish(daemon->scada, daemon->core, can_save ? daemon->health.saved_ms : FOREVER_MS);
    status_link_publish(daemon->status, daemon->core, daemon->readings, &daemon->health);
}

static void prepare_period(struct daemon *daemon, int64_t plant_ms)
{
    const struct daemon_hooks *hooks = &daemon->options.hooks;
    if (hooks->before_period)
        hooks->before_period(hooks->context, daemon, plant_ms);

    field_set_clock_offset(daemon->field, daemon->clock.offset_ms);
    field_poll(daemon->field);
}

/* Returns false if a hook ends the run. */
static bool run_period(struct daemon *daemon, int64_t plant_ms)
{
    daemon->health.planning = planner_thread_is_solving(daemon->planner);
    if (daemon->options.on_real_plant)
        follow_system_clock(daemon);

    collect_plan(daemon);
    receive_inputs(daemon);
    control_plant(daemon, plant_ms);
    save_and_publish(daemon);

    if (core_wants_plan(daemon->core))
        start_plan(daemon);
    supervisor_feed_watchdog(daemon->supervisor, control_mode_names[core_mode(daemon->core)]);

    if (uses_manual_clock(daemon)) {
        field_wait(daemon->field);
        planner_thread_wait(daemon->planner);
    }

    const struct daemon_hooks *hooks = &daemon->options.hooks;
    if (!hooks->after_period)
        return true;
    return hooks->after_period(hooks->context, daemon->core, daemon->readings);
}

/* Runs one period straight after the other. Returns false if a hook ends the run. */
static bool loop_on_manual_clock(struct daemon *daemon)
{
    _Atomic int64_t *plant_ms = daemon->options.clock.manual_ms;

    while (!*daemon->options.stop) {
        prepare_period(daemon, *plant_ms);
        field_wait(daemon->field);
        if (!run_period(daemon, *plant_ms))
            return false;

        daemon_take_in_late_state(daemon);
        *plant_ms += daemon->site->control.period_ms;
    }
    return true;
}

/* Runs a period at each multiple of control.period. Returns false if a hook ends the run. */
static bool loop_in_real_time(struct daemon *daemon)
{
    const struct loop_clock *clock = &daemon->clock;
    int64_t previous_start_ms = FOREVER_MS;

    while (true) {
        int64_t period_ms = daemon->site->control.period_ms;
        int64_t poll_lead_ms = min_i64(period_ms / 2, (int64_t)(MAX_POLL_LEAD_MS * daemon->options.clock.speed));

        /* Periods that have already gone by are counted and skipped. */
        int64_t start_ms = floor_to(loop_clock_plant_ms(clock), period_ms) + period_ms;
        daemon->health.missed_periods += max_i64(0, (start_ms - previous_start_ms) / period_ms - 1);
        previous_start_ms = start_ms;

        if (!loop_clock_sleep_until(clock, start_ms - poll_lead_ms))
            return true;
        prepare_period(daemon, start_ms);

        if (!loop_clock_sleep_until(clock, start_ms))
            return true;
        daemon->health.late_ms = loop_clock_lateness_ms(clock, start_ms);

        /* After a long stall, a step at the period's own time would make old readings look fresh. */
        bool period_is_over = loop_clock_plant_ms(clock) >= start_ms + period_ms;
        if (period_is_over)
            daemon->health.missed_periods++;
        else if (!run_period(daemon, start_ms))
            return false;

        daemon_take_in_late_state(daemon);
        daemon_handle_reload(daemon);
    }
}

static void start_up(struct daemon *daemon)
{
    const struct daemon_options *options = &daemon->options;

    daemon->clock = (struct loop_clock){
        .plant = &options->clock,
        .offset_ms = options->clock_error_ms,
        .stop = options->stop,
    };

    /* A simulated plant must not answer for the site file's real one. */
    daemon->status = status_link_create(options->state_dir, options->on_real_plant ? daemon->site->path : NULL);
    daemon->recorder = recorder_open(options->recording);
    daemon->supervisor = supervisor_open();
    daemon->persistence = persistence_create(daemon->database);
    daemon->mqtt_input = mqtt_input_create(daemon->recorder);
    daemon->scada =
        scada_link_create(options->scada_url, options->on_real_plant, daemon->recorder, daemon->database);
    daemon->planner = planner_thread_create();
    daemon->reloader = reloader_create(options->load_site, options->load_context);

    json_t *snapshot = NULL;
    daemon->awaits_saved_state = persistence_is_unreadable(daemon->persistence);
    if (!daemon->awaits_saved_state)
        snapshot = persistence_take_snapshot(daemon->persistence, NULL);

    daemon_resume(daemon, snapshot);
    event_add(core_alarms(daemon->core), LOG_INFO, PLAIN_EVENT("started", NULL),
              "rhems " RHEMS_VERSION " has started");
    supervisor_notify(daemon->supervisor, "READY=1");
}

/* A stop that is not orderly imitates a crash: it saves nothing more and writes no last setpoints. */
static void shut_down(struct daemon *daemon, bool orderly)
{
    supervisor_notify(daemon->supervisor, "STOPPING=1");
    scada_link_destroy(daemon->scada);

    /* A hand-over saves the state itself, after it has set the last setpoints. */
    bool hand_over = orderly && core_in_control(daemon->core);
    if (orderly && !hand_over)
        persistence_save_now(daemon->persistence, daemon->core);
    if (orderly)
        field_withdraw_at_close(daemon->field, NULL);
    daemon_detach_site(daemon, hand_over);

    if (orderly) {
        event_add(core_alarms(daemon->core), LOG_INFO, PLAIN_EVENT("stopped", NULL), "rhems is shutting down");
        publisher_send_events(daemon->publisher, core_alarms(daemon->core));
    }
    daemon_disconnect_broker(daemon);

    publisher_destroy(daemon->publisher);
    mqtt_input_destroy(daemon->mqtt_input);
    planner_thread_destroy(daemon->planner);
    reloader_destroy(daemon->reloader);
    persistence_destroy(daemon->persistence);
    database_close(daemon->database);
    recorder_close(daemon->recorder);
    status_link_destroy(daemon->status);
    log_message(LOG_INFO, "stopped");

    supervisor_close(daemon->supervisor);
    core_destroy(daemon->core);
    if (daemon->owns_site)
        site_destroy(daemon->site);
}

bool daemon_run(struct site *site, const struct daemon_options *options)
{
    struct daemon daemon = {.site = site, .options = *options};

    if (options->state_dir) {
        daemon.database = database_open(options->state_dir, ARCHIVE_KEEP_MS);
        if (!daemon.database) {
            log_message(LOG_ERROR, "another rhems is running on the state in %s", options->state_dir);
            return false;
        }
    }

    start_up(&daemon);

    bool orderly;
    if (uses_manual_clock(&daemon))
        orderly = loop_on_manual_clock(&daemon);
    else
        orderly = loop_in_real_time(&daemon);

    shut_down(&daemon, orderly);
    return true;
}
