#include "controller/daemon/persistence.h"

#include <stdlib.h>

#include "common/number.h"
#include "controller/daemon/archive.h"
#include "controller/daemon/record_keeper.h"
#include "controller/daemon/resumed_state.h"
#include "controller/persist/plans.h"

/* A saved plan is used only if the solver fails after a restart, so it need not be the very latest. */
#define PLAN_SAVE_INTERVAL_MS (30 * MINUTE_MS)

/* A damaged database is replaced at once. The alarm stays this long, so that an operator sees it. */
#define DAMAGE_ALARM_MS HOUR_MS

/* The names of the documents are part of the database's format. */
#define PLAN_DOCUMENT "plan"
#define QUARTER_DOCUMENT "meters"
#define DOCUMENT_STYLE (JSON_COMPACT | JSON_REAL_PRECISION(11))

#define ALARM_SUBJECT "state"

struct persistence {
    struct database *database; /* or NULL */
    struct quarter quarter;

    /* The newest snapshot that was queued for the disk. Its ticket is 0 before the first. */
    int64_t queued_ticket;
    int64_t queued_ms;
    uint64_t queued_fingerprint;

    int64_t saved_ms;        /* of the newest snapshot that has reached the disk */
    int64_t plan_start_ms;   /* of the plan that was saved last */
    int64_t damage_found_ms; /* FOREVER_MS: no damage was found */
};

struct persistence *persistence_create(struct database *database)
{
    struct persistence *persistence = NEW(struct persistence);

    persistence->database = database;
    persistence->saved_ms = -FOREVER_MS;
    persistence->plan_start_ms = -FOREVER_MS;
    persistence->damage_found_ms = FOREVER_MS;
    return persistence;
}

void persistence_destroy(struct persistence *persistence)
{
    if (!persistence)
        return;

    quarter_release(&persistence->quarter);
    free(persistence);
}

bool persistence_is_unreadable(const struct persistence *persistence)
{
    return persistence->database && database_health(persistence->database).state_access == STATE_UNREADABLE;
}

json_t *persistence_take_snapshot(struct persistence *persistence, const json_t *interim)
{
    if (!persistence->database)
        return NULL;

    /* What was queued until now is dropped. */
    persistence->queued_ticket = 0;
    persistence->queued_ms = 0;
    persistence->plan_start_ms = -FOREVER_MS;

    struct saved_document state = database_take_in_state(persistence->database);

    json_t *quarter = database_read_document(persistence->database, QUARTER_DOCUMENT);
    quarter_resume(&persistence->quarter, quarter);
    json_decref(quarter);

    return resumed_state_choose(state, interim);
}

json_t *persistence_read_plan(struct persistence *persistence)
{
    return database_read_document(persistence->database, PLAN_DOCUMENT);
}

void persistence_report_recovery(struct alarms *alarms)
{
    alarm_clear(alarms, ALARM_STORE, ALARM_SUBJECT);
    event_add(alarms, LOG_INFO, PLAIN_EVENT("state_resumed", NULL),
              "the state folder can be read again, and rhems resumes from it");
}

void persistence_load_history(struct persistence *persistence, struct core *core, int64_t now_ms)
{
    if (!persistence->database)
        return;

    archive_seed(persistence->database, core_records(core));
    archive_load(persistence->database, core_records(core), now_ms);
}

/* Returns the database's ticket. */
static int64_t queue_snapshot(struct persistence *persistence, const struct core *core)
{
    json_t *snapshot = core_snapshot(core);
    char *body = json_dumps(snapshot, DOCUMENT_STYLE);
    bool control_suspended = snapshot_suspends_control(snapshot);
    json_decref(snapshot);

    return database_put_state(persistence->database, body, control_suspended);
}

static void queue_quarter(struct persistence *persistence)
{
    json_t *quarter = quarter_json(&persistence->quarter);

    database_put_document(persistence->database, QUARTER_DOCUMENT, json_dumps(quarter, DOCUMENT_STYLE));
    json_decref(quarter);
}

static void check_database_health(struct persistence *persistence, struct alarms *alarms)
{
    struct database_health health = database_health(persistence->database);

    if (persistence->queued_ticket != 0 && health.committed >= persistence->queued_ticket)
        persistence->saved_ms = persistence->queued_ms;

    const char *trouble = "nothing can be saved; control goes on";
    if (health.state_access == STATE_UNREADABLE)
        trouble = "the saved state cannot be read, so rhems stays in shadow mode";
    alarm_set(alarms, ALARM_STORE, ALARM_SUBJECT, health.failing, "%s: %.240s", trouble, health.cause);

    bool was_damaged = health.set_aside[0] != '\0';
    if (was_damaged && persistence->damage_found_ms == FOREVER_MS)
        persistence->damage_found_ms = alarms->now_ms;

    bool damage_is_recent = was_damaged && llabs(alarms->now_ms - persistence->damage_found_ms) < DAMAGE_ALARM_MS;
    alarm_set(alarms, ALARM_STORE_DAMAGED, ALARM_SUBJECT, damage_is_recent,
              "the store was damaged, and a new one is begun; the old one is %s", health.set_aside);
}

static void save(struct persistence *persistence, struct core *core, bool force_snapshot)
{
    int64_t now_ms = core_now_ms(core);
    bool has_stepped = now_ms != -FOREVER_MS;
    if (!persistence->database || !has_stepped)
        return;

    uint64_t fingerprint = core_fingerprint(core);
    bool state_changed = fingerprint != persistence->queued_fingerprint;
    bool new_quarter_hour = floor_to(now_ms, HISTORY_BIN_MS) != floor_to(persistence->queued_ms, HISTORY_BIN_MS);

    if (core_recorded_ms(core) != FOREVER_MS)
        archive_save_bin(persistence->database, core_records(core), core_recorded_ms(core));

    check_database_health(persistence, core_alarms(core));

    if (force_snapshot || new_quarter_hour || state_changed) {
        queue_quarter(persistence);
        persistence->queued_ticket = queue_snapshot(persistence, core);
        persistence->queued_ms = now_ms;
        persistence->queued_fingerprint = fingerprint;
    }
}

void persistence_commit(struct persistence *persistence)
{
    if (persistence->database)
        database_commit(persistence->database);
}

void persistence_save_changes(struct persistence *persistence, struct core *core)
{
    if (persistence->database)
        record_period(&persistence->quarter, persistence->database, core);

    save(persistence, core, false);
}

void persistence_save_now(struct persistence *persistence, struct core *core)
{
    save(persistence, core, true);
    persistence_commit(persistence);
}

void persistence_save_plan(struct persistence *persistence, const struct plan_job *job)
{
    bool saved_recently = llabs(job->start_ms - persistence->plan_start_ms) < PLAN_SAVE_INTERVAL_MS;
    if (!persistence->database || saved_recently)
        return;

    persistence->plan_start_ms = job->start_ms;

    json_t *plan = plan_job_json(job);
    database_put_document(persistence->database, PLAN_DOCUMENT, json_dumps(plan, DOCUMENT_STYLE));
    json_decref(plan);
}

int64_t persistence_saved_ms(const struct persistence *persistence)
{
    return persistence->saved_ms;
}

bool persistence_is_working(const struct persistence *persistence, const struct core *core)
{
    return persistence->database && !alarm_is_active(core_active_alarms(core), ALARM_STORE, ALARM_SUBJECT);
}
