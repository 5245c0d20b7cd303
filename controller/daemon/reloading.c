/* A changed site file: read beside the loop, and taken over between two periods. */
#include <string.h>

#include "common/thread.h"
#include "controller/core/setpoints.h"
#include "controller/daemon/archive.h"
#include "controller/daemon/parts.h"
#include "controller/persist/plans.h"
#include "controller/persist/snapshot.h"

static void *load(void *context)
{
    struct daemon *daemon = context;
    daemon->reloading.site = daemon->options.load_site(daemon->options.load_context, &daemon->reloading.errors);
    daemon->reloading.done = true;
    return NULL;
}

static bool drives_register(const struct site *site, const struct site *old_site, const struct point *old)
{
    const struct device *old_device = &old_site->devices[old->device];
    for (const struct point *point = site->points; point < site->points + site->point_count; point++)
        if (point->written && point->role == old->role && point->table == old->table &&
            point->address == old->address && site->devices[point->device].unit_id == old_device->unit_id &&
            !strcmp(device_address(&site->devices[point->device]).text, device_address(old_device).text))
            return true;
    return false;
}

/* A store that the new file no longer drives would keep its last setpoint for good. */
static void idle_dropped_stores(struct daemon *daemon, const struct site *site)
{
    const struct site *old_site = daemon->site;
    struct core *core = daemon->core;
    if (!core->in_control || !old_site->control.exit_zeroes_storages)
        return;
    setpoints_clear(old_site, core->setpoints);
    for (int i = 0; i < old_site->storage_count; i++) {
        int setpoint = old_site->storages[i].io.setpoint;
        if (core->view.storages[i].local || drives_register(site, old_site, &old_site->points[setpoint]))
            continue;
        core->setpoints[setpoint] = core->view.sent.storage_kw[i] = 0;
        log_message(LOG_WARNING, "%s is no longer driven at its old register, which is set to zero",
                    old_site->storages[i].name);
        field_write(daemon->field, core->setpoints);
    }
}

static void take_site(struct daemon *daemon, struct site *site)
{
    struct core *old_core = daemon->core;
    struct site *old_site = daemon->loaded_site;
    if (strcmp(site->control.state_dir, daemon->site->control.state_dir) != 0)
        log_message(LOG_WARNING, "control.state_dir has changed; that takes a restart");
    bool leaves_control = old_core->in_control && daemon_in_shadow(daemon, site);
    if (!leaves_control)
        idle_dropped_stores(daemon, site);
    daemon_detach(daemon, leaves_control);
    daemon->site = daemon->loaded_site = site;
    daemon_attach(daemon, snapshot_take(old_core), old_core->adopted ? plan_job_json(old_core->adopted) : NULL);
    if (daemon->keeping.store)
        archive_seed(daemon->keeping.store, &daemon->core->records);
    records_take_over(&daemon->core->records, &old_core->records);
    core_destroy(old_core);
    site_destroy(old_site);
}

static void finish(struct daemon *daemon)
{
    struct reloading *reloading = &daemon->reloading;
    struct alarms *alarms = &daemon->core->alarms;
    const struct diagnostic *first = reloading->errors.kept;
    alarm_set(alarms, ALARM_SITE_FILE, "reload", false, "%s", "");
    for (int i = 1; i < reloading->errors.count && i < DIAGNOSTICS_KEPT; i++)
        log_message(LOG_WARNING, "%s:%d: %s", first[i].file, first[i].line, first[i].cause);
    if (reloading->site)
        take_site(daemon, reloading->site);
    else
        alarm_set(alarms, ALARM_SITE_FILE, "reload", true, "the old site file stays in force: %s:%d: %s",
                  first->file, first->line, first->cause);
    reloading->site = NULL;
}

void reloading_tend(struct daemon *daemon)
{
    struct reloading *reloading = &daemon->reloading;
    if (reloading->started && reloading->done) {
        pthread_join(reloading->thread, NULL);
        reloading->started = false;
        finish(daemon);
        diagnostics_release(&reloading->errors);
        supervisor_tell(daemon->supervisor, "READY=1");
    }
    if (reloading->started || !daemon->options.reload || !*daemon->options.reload)
        return;
    *daemon->options.reload = false;
    supervisor_tell(daemon->supervisor, "RELOADING=1\nMONOTONIC_USEC=%lld", (long long)clock_monotonic_us());
    reloading->errors = (struct diagnostics){0};
    reloading->done = false;
    reloading->started = true;
    reloading->thread = thread_start(load, daemon);
}

void reloading_stop(struct daemon *daemon)
{
    if (!daemon->reloading.started)
        return;
    pthread_join(daemon->reloading.thread, NULL);
    site_destroy(daemon->reloading.site);
    diagnostics_release(&daemon->reloading.errors);
}
