/* Starts and stops what depends on the site: at the start, at a reload, and when a saved state comes late. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "config/awaited.h"
#include "controller/daemon/archive.h"
#include "controller/daemon/daemon_private.h"
#include "controller/persist/plans.h"

/* Why the core must write nothing, whatever an operator says. NULL if it may write. */
static const char *shadow_cause(const struct daemon *daemon, const struct site *site)
{
    if (daemon->options.shadow)
        return "it was started with --shadow";
    if (daemon->options.on_real_plant && site->control.shadow)
        return "the site file sets control.shadow";
    if (daemon->awaits_saved_state)
        return "its saved state cannot be read";
    if (site_awaits_vital_rows(site))
        return "a data file that it needs is missing or bad";
    return NULL;
}

void daemon_disconnect_broker(struct daemon *daemon)
{
    mqtt_input_send_all_replies(daemon->mqtt_input, publisher_connection(daemon->publisher));
    publisher_disconnect(daemon->publisher);
}

/* Starts everything that depends on the site. It takes over the snapshot and the plan, which may be NULL. */
static void attach_site(struct daemon *daemon, json_t *snapshot, json_t *plan)
{
    struct site *site = daemon->site;
    bool shadow = shadow_cause(daemon, site) != NULL;
    log_message(LOG_INFO, "rhems " RHEMS_VERSION " controls %s%s: %d points, every %s", site->name,
                shadow ? " in shadow mode, writing nothing" : "", site->point_count,
                duration_text(site->control.period_ms).text);

    struct core_options options = {.shadow = shadow};
    int64_t start_ms = loop_clock_now_ms(&daemon->clock);

    daemon->core = core_create(site, options, start_ms);
    core_resume(daemon->core, snapshot, plan);
    recorder_add_start(daemon->recorder, site, options, start_ms, snapshot, plan);
    json_decref(snapshot);
    json_decref(plan);

    /* A test bench must be repeatable, and it shares the site with its simulator. */
    bool on_test_bench = daemon->options.hooks.before_period != NULL;
    daemon->data_files = data_files_open(site, !on_test_bench, daemon->options.state_dir);
    daemon->series_updates = series_updates_open(site, daemon->database, loop_clock_now_ms(&daemon->clock));

    daemon_disconnect_broker(daemon);
    publisher_connect(daemon->publisher, site, mqtt_input_subscriptions);

    daemon->readings = NEW_ARRAY(struct reading, site->point_count);
    daemon->device_health = NEW_ARRAY(struct device_health, site->device_count);
    daemon->field = field_open(site, &daemon->options.clock, shadow);

    int64_t real_period_us = llround(1000 * (double)site->control.period_ms / daemon->options.clock.speed);
    supervisor_extend_watchdog(daemon->supervisor, real_period_us);
    scada_link_set_site(daemon->scada, site, real_period_us);
    status_link_set_site(daemon->status, site, real_period_us, shadow_cause(daemon, site));
}

void daemon_detach_site(struct daemon *daemon, bool hand_over)
{
    if (hand_over) {
        core_shut_down(daemon->core);
        field_write(daemon->field, core_setpoints(daemon->core));
        persistence_save_now(daemon->persistence, daemon->core);
    }

    planner_thread_cancel(daemon->planner);
    data_files_close(daemon->data_files);
    series_updates_close(daemon->series_updates);

    bool release_devices = hand_over && daemon->site->control.exit_zeroes_storages;
    if (!field_close(daemon->field, release_devices))
        log_message(LOG_WARNING, "some devices could not be given their last setpoints");

    free(daemon->readings);
    free(daemon->device_health);
}

/* The new core takes over the old one's history, and the old one's last events are published. */
static void retire_core(struct daemon *daemon, struct core *old_core)
{
    records_merge(core_records(daemon->core), core_records(old_core));
    recorder_add_history(daemon->recorder, core_records(daemon->core));
    publisher_send_events(daemon->publisher, core_alarms(old_core));
    core_destroy(old_core);
}

/* Continues under a reloaded site file, with the state, the plan and the history of the old core. */
static void switch_site(struct daemon *daemon, struct site *new_site)
{
    struct core *old_core = daemon->core;
    struct site *old_site = daemon->site;
    if (strcmp(new_site->control.state_dir, old_site->control.state_dir) != 0)
        log_message(LOG_WARNING, "control.state_dir has changed; that takes a restart");

    bool leaves_control = core_in_control(old_core) && shadow_cause(daemon, new_site) != NULL;
    if (leaves_control) {
        field_withdraw_at_close(daemon->field, NULL);
    } else {
        reload_idle_dropped_storages(old_site, new_site, old_core, daemon->field);
        reload_withdraw_dropped_points(old_site, new_site, daemon->field);
    }
    daemon_detach_site(daemon, leaves_control);

    const struct plan_job *job = core_plan_job(old_core);
    json_t *plan = job ? plan_job_json(job) : NULL;
    daemon->site = new_site;
    attach_site(daemon, core_snapshot(old_core), plan);

    if (daemon->database)
        archive_seed(daemon->database, core_records(daemon->core));
    retire_core(daemon, old_core);
    event_add(core_alarms(daemon->core), LOG_INFO, PLAIN_EVENT("reloaded", NULL),
              "rhems has loaded the site file again");

    if (daemon->owns_site)
        site_destroy(old_site);
    daemon->owns_site = true;
}

void daemon_resume(struct daemon *daemon, json_t *snapshot)
{
    const struct daemon_options *options = &daemon->options;

    daemon->publisher =
        publisher_create(daemon->database, options->state_dir, options->broker_url, !options->no_site_broker);
    attach_site(daemon, snapshot, persistence_read_plan(daemon->persistence));
    persistence_load_history(daemon->persistence, daemon->core, loop_clock_now_ms(&daemon->clock));
    recorder_add_history(daemon->recorder, core_records(daemon->core));

    if (!daemon->awaits_saved_state)
        scada_link_resume(daemon->scada, daemon->site);
}

void daemon_take_in_late_state(struct daemon *daemon)
{
    if (!daemon->awaits_saved_state || persistence_is_unreadable(daemon->persistence))
        return;

    struct core *interim_core = daemon->core;
    daemon_detach_site(daemon, false);
    daemon_disconnect_broker(daemon);
    publisher_destroy(daemon->publisher);

    json_t *interim_snapshot = core_snapshot(interim_core);
    daemon->awaits_saved_state = false;
    daemon_resume(daemon, persistence_take_snapshot(daemon->persistence, interim_snapshot));
    json_decref(interim_snapshot);

    persistence_report_recovery(core_alarms(interim_core));
    retire_core(daemon, interim_core);
}

void daemon_handle_reload(struct daemon *daemon)
{
    if (reloader_is_done(daemon->reloader)) {
        struct site *new_site = reloader_collect(daemon->reloader, core_alarms(daemon->core));
        if (new_site)
            switch_site(daemon, new_site);
        supervisor_notify(daemon->supervisor, "READY=1");
    }

    bool requested = daemon->options.reload && *daemon->options.reload;
    if (requested && !reloader_is_busy(daemon->reloader)) {
        *daemon->options.reload = false;
        supervisor_notify(daemon->supervisor, "RELOADING=1\nMONOTONIC_USEC=%lld", (long long)clock_monotonic_us());
        reloader_start(daemon->reloader);
    }
}
