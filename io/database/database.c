#include "io/database/database.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/clock.h"
#include "common/memory.h"
#include "common/number.h"
#include "common/thread.h"
#include "common/timestamp.h"
#include "io/database/database_private.h"
#include "io/database/event_table.h"
#include "io/database/saved_state.h"

/* After each failed commit, the pause before the next one grows by a quarter. */
enum { FIRST_RETRY_US = 2000000, MAX_RETRY_US = 60000000 };

/* Called with the queue lock, which it releases while it reads. Returns whether the state could be read. */
static bool load_state(struct database *database)
{
    pthread_mutex_unlock(&database->queue_lock);

    pthread_mutex_lock(&database->file_lock);
    struct saved_document state;
    bool readable = saved_state_load(&database->file, &state);
    struct database_health health = database->file.health;
    pthread_mutex_unlock(&database->file_lock);

    pthread_mutex_lock(&database->queue_lock);
    database->saved_state = state;
    database->control_suspended = state.control_suspended;
    database->health = health;
    database->health.state_access = readable ? STATE_READABLE : STATE_UNREADABLE;
    return readable;
}

/* Called with the queue lock, which it releases while it writes. Returns whether the changes were written. */
static bool commit_queued(struct database *database)
{
    struct changes taken = database->queued;
    int64_t ticket = database->last_ticket;
    bool control_suspended = database->control_suspended;
    database->queued = (struct changes){0};
    database->commit_requested = false;
    pthread_mutex_unlock(&database->queue_lock);

    /* The marker comes first and goes last, so that a crash in between leaves control suspended. */
    pthread_mutex_lock(&database->file_lock);
    if (control_suspended)
        saved_state_set_marker(&database->file, true);

    bool written = changes_write(&taken, &database->file, database->keep_ms);
    if (written) {
        saved_state_set_marker(&database->file, control_suspended);
        database->file.health.committed = ticket;
        changes_release(&taken);
    }
    struct database_health health = database->file.health;
    pthread_mutex_unlock(&database->file_lock);

    /* Changes that were not written go back in front of those that came meanwhile. */
    pthread_mutex_lock(&database->queue_lock);
    changes_take_over(&taken, &database->queued);
    database->queued = taken;
    database->health = health;
    return written;
}

/* A failing database is tried again after the pause, whether or not a commit is requested. */
static void wait_for_next_commit(struct database *database, int64_t retry_pause_us)
{
    if (database->health.failing) {
        int64_t retry_at_us = clock_monotonic_us() + retry_pause_us;
        bool too_early = true;
        while (too_early && !database->closing)
            too_early = clock_condition_wait(&database->changed, &database->queue_lock, retry_at_us);
        return;
    }

    while (!database->closing && !database->commit_requested)
        pthread_cond_wait(&database->changed, &database->queue_lock);
}

static void *run_writer(void *context)
{
    struct database *database = context;
    int64_t retry_pause_us = FIRST_RETRY_US;
    bool closing = false;

    pthread_mutex_lock(&database->queue_lock);
    while (!closing) {
        wait_for_next_commit(database, retry_pause_us);
        closing = database->closing;

        bool succeeded = true;
        if (database->health.state_access == STATE_TAKEN_IN)
            succeeded = commit_queued(database);
        else if (database->health.state_access == STATE_UNREADABLE && !closing)
            succeeded = load_state(database);
        else
            database->commit_requested = false;

        if (succeeded)
            retry_pause_us = FIRST_RETRY_US;
        else
            retry_pause_us = min_i64(retry_pause_us + retry_pause_us / 4, MAX_RETRY_US);
    }
    pthread_mutex_unlock(&database->queue_lock);
    return NULL;
}

static struct database *create_database(const char *folder)
{
    struct database *database = NEW(struct database);
    database->folder_descriptor = -1;
    sqlite_file_locate(&database->file, folder);

    pthread_mutex_init(&database->file_lock, NULL);
    pthread_mutex_init(&database->queue_lock, NULL);
    clock_condition_init(&database->changed);
    return database;
}

/* The lock is on the folder itself, so it works on a read-only disk and ends with the process. Returns false only
 * if another process has it. */
static bool lock_folder(struct database *database, const char *folder)
{
    mkdir(folder, STATE_FOLDER_MODE);
    database->folder_descriptor = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (database->folder_descriptor < 0)
        return true;

    int result = flock(database->folder_descriptor, LOCK_EX | LOCK_NB);
    return result == 0 || errno != EWOULDBLOCK;
}

struct database *database_open(const char *folder, int64_t keep_ms)
{
    struct database *database = create_database(folder);
    bool is_ours = lock_folder(database, folder);
    if (!is_ours) {
        database_close(database);
        return NULL;
    }

    pthread_mutex_lock(&database->queue_lock);
    load_state(database);
    pthread_mutex_unlock(&database->queue_lock);

    database->keep_ms = keep_ms;
    database->writable = true;

    database->writer = thread_start(run_writer, database);
    return database;
}

struct database *database_open_to_read(const char *folder, struct database_health *health)
{
    struct database *database = create_database(folder);
    bool opened = sqlite_file_open_to_read(&database->file);
    *health = database->file.health;

    if (!opened) {
        database_close(database);
        return NULL;
    }
    return database;
}

void database_close(struct database *database)
{
    if (!database)
        return;

    if (database->writable) {
        pthread_mutex_lock(&database->queue_lock);
        database->closing = true;
        pthread_cond_signal(&database->changed);
        pthread_mutex_unlock(&database->queue_lock);
        pthread_join(database->writer, NULL);
    }

    sqlite_file_close(&database->file);
    if (database->folder_descriptor >= 0)
        close(database->folder_descriptor);
    changes_release(&database->queued);
    json_decref(database->saved_state.json);
    pthread_cond_destroy(&database->changed);
    free(database);
}

struct database_health database_health(struct database *database)
{
    pthread_mutex_lock(&database->queue_lock);
    struct database_health health = database->health;
    pthread_mutex_unlock(&database->queue_lock);
    return health;
}

struct saved_document database_take_in_state(struct database *database)
{
    pthread_mutex_lock(&database->queue_lock);
    struct saved_document state = database->saved_state;
    database->saved_state.json = NULL;
    database->control_suspended = state.control_suspended;
    database->health.state_access = STATE_TAKEN_IN;
    changes_keep_only_history(&database->queued);
    pthread_mutex_unlock(&database->queue_lock);
    return state;
}

static int64_t last_ticket(struct database *database)
{
    pthread_mutex_lock(&database->queue_lock);
    int64_t ticket = database->last_ticket;
    pthread_mutex_unlock(&database->queue_lock);
    return ticket;
}

/* Returns the change's ticket. */
static int64_t queue_change(struct database *database, struct change change)
{
    pthread_mutex_lock(&database->queue_lock);
    changes_add(&database->queued, change);
    database->last_ticket++;
    int64_t ticket = database->last_ticket;
    pthread_mutex_unlock(&database->queue_lock);
    return ticket;
}

void database_put_history(struct database *database, const char *track, int64_t first_ms, int64_t step_ms,
                          const float *values, int count, bool measured)
{
    if (count == 0)
        return;

    struct change change = {
        .kind = CHANGE_PUT_HISTORY,
        .name = memory_strdup(track),
        .first_ms = first_ms,
        .step_ms = step_ms,
        .values = NEW_ARRAY(float, count),
        .value_count = count,
        .measured = measured,
    };
    memcpy(change.values, values, (size_t)count * sizeof *values);
    queue_change(database, change);
}

void database_put_record(struct database *database, int64_t time_ms, const struct history_value *values, int count)
{
    struct change change = {.kind = CHANGE_PUT_RECORD, .row = packed_row_create(time_ms, values, count)};
    queue_change(database, change);
}

void database_put_event(struct database *database, const struct stored_event *event, bool may_wait)
{
    struct change change = {.kind = CHANGE_PUT_EVENT, .may_wait = may_wait, .event = stored_event_copy(event)};
    queue_change(database, change);
}

int64_t database_put_document(struct database *database, const char *name, char *body)
{
    /* A document that could not be serialised would make every later commit fail. */
    if (!body)
        return last_ticket(database);

    struct change change = {.kind = CHANGE_PUT_DOCUMENT, .name = memory_strdup(name), .body = body};
    return queue_change(database, change);
}

int64_t database_put_state(struct database *database, char *body, bool control_suspended)
{
    pthread_mutex_lock(&database->queue_lock);

    /* One commit must take both the state and what the marker says of it. */
    if (body) {
        struct change change = {.kind = CHANGE_PUT_DOCUMENT, .name = memory_strdup(STATE_DOCUMENT), .body = body};
        changes_add(&database->queued, change);
        database->last_ticket++;
        database->control_suspended = control_suspended;
    }
    int64_t ticket = database->last_ticket;

    pthread_mutex_unlock(&database->queue_lock);
    return ticket;
}

void database_put_message(struct database *database, int64_t id, const char *topic, const char *body, bool may_wait)
{
    struct change change = {
        .kind = CHANGE_PUT_MESSAGE,
        .may_wait = may_wait,
        .name = memory_strdup(topic),
        .body = memory_strdup(body),
        .message_id = id,
    };
    queue_change(database, change);
}

void database_drop_message(struct database *database, int64_t id, bool may_wait)
{
    queue_change(database, (struct change){.kind = CHANGE_DROP_MESSAGE, .may_wait = may_wait, .message_id = id});
}

void database_commit(struct database *database)
{
    pthread_mutex_lock(&database->queue_lock);
    if (database->queued.is_pressing)
        database->commit_requested = true;
    if (database->commit_requested)
        pthread_cond_signal(&database->changed);
    pthread_mutex_unlock(&database->queue_lock);
}
