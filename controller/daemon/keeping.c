/* What is saved, and when. */
#include <stdlib.h>

#include "common/number.h"
#include "controller/daemon/archive.h"
#include "controller/daemon/parts.h"
#include "controller/persist/plans.h"
#include "controller/persist/snapshot.h"

/* A saved plan only bridges a restart at which the solver fails, so it need not be the very last. */
#define PLAN_SAVING_MS (30 * MINUTE_MS)
#define DAMAGE_ALARM_MS HOUR_MS

void keeping_load_history(struct daemon *daemon)
{
    if (!daemon->keeping.store)
        return;
    archive_seed(daemon->keeping.store, &daemon->core->records);
    archive_load(daemon->keeping.store, &daemon->core->records, daemon_now_ms(daemon));
}

static int64_t put(struct daemon *daemon, const char *name, json_t *json)
{
    int64_t ticket = database_put_document(daemon->keeping.store, name,
                                           json_dumps(json, JSON_COMPACT | JSON_REAL_PRECISION(11)));
    json_decref(json);
    return ticket;
}

static void watch_store(struct daemon *daemon)
{
    struct keeping *keeping = &daemon->keeping;
    struct alarms *alarms = &daemon->core->alarms;
    struct database_health health = database_health(keeping->store);
    if (keeping->ticket && health.committed >= keeping->ticket)
        daemon->health.saved_ms = keeping->ticket_ms;
    if (*health.set_aside && keeping->damaged_ms == FOREVER_MS)
        keeping->damaged_ms = alarms->now_ms;
    alarm_set(alarms, ALARM_STORE, "state", health.failing, "nothing can be saved; control goes on: %.240s",
              health.cause);
    alarm_set(alarms, ALARM_STORE_DAMAGED, "state",
              *health.set_aside && llabs(alarms->now_ms - keeping->damaged_ms) < DAMAGE_ALARM_MS,
              "the store was damaged, and a new one is begun; the old one is %s", health.set_aside);
}

void keeping_save(struct daemon *daemon, bool in_any_case)
{
    struct keeping *keeping = &daemon->keeping;
    const struct core *core = daemon->core;
    if (!keeping->store || core->view.now_ms == -FOREVER_MS)
        return;
    uint64_t fingerprint = snapshot_fingerprint(core);
    bool quarter_ended =
        floor_to(core->view.now_ms, HISTORY_BIN_MS) != floor_to(keeping->ticket_ms, HISTORY_BIN_MS);
    if (core->recorded_ms != FOREVER_MS)
        archive_bin(keeping->store, &core->records, core->recorded_ms);
    watch_store(daemon);
    if (in_any_case || quarter_ended || fingerprint != keeping->fingerprint) {
        keeping->fingerprint = fingerprint;
        keeping->ticket = put(daemon, "state", snapshot_take(core));
        keeping->ticket_ms = core->view.now_ms;
    }
    database_commit(keeping->store);
}

void keeping_save_plan(struct daemon *daemon)
{
    const struct plan_job *job = daemon->core->adopted;
    if (!daemon->keeping.store || llabs(job->start_ms - daemon->keeping.plan_ms) < PLAN_SAVING_MS)
        return;
    daemon->keeping.plan_ms = job->start_ms;
    put(daemon, "plan", plan_job_json(job));
}
