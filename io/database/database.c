#include "io/database/database.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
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
#include "io/database/sqlite_file.h"

/* About a week of a large site's history waits for a disk that refuses; past that the oldest is dropped. */
enum { MAX_WAITING = 50000, RETRY_US = 2000000, MAX_RETRY_US = 60000000 };

/* A letter if it has that number, to be deleted if it has no body. Otherwise history or, with a body, a document.
 */
struct write {
    char *name, *body;
    int64_t first_ms, step_ms;
    float *values;
    int count;
    bool measured;
    int64_t letter;
};

struct writes {
    struct write *items;
    int count, capacity;
};

struct database {
    int folder_lock;
    int64_t keep_ms;
    bool writable;
    pthread_t thread;

    pthread_mutex_t disk; /* guards the database */
    struct sqlite_file database;

    pthread_mutex_t mutex; /* guards the rest; never held while waiting for the disk */
    pthread_cond_t wake;
    struct writes waiting;
    int64_t ticket;
    bool due, closing;
    struct database_health health;
};

static void release_write(struct write *write)
{
    free(write->name);
    free(write->body);
    free(write->values);
}

static void release_writes(struct writes *writes)
{
    for (int i = 0; i < writes->count; i++)
        release_write(&writes->items[i]);
    free(writes->items);
    *writes = (struct writes){0};
}

static bool is_document(const struct write *write)
{
    return write->body && !write->letter;
}

static void enqueue(struct writes *writes, struct write write)
{
    for (int i = 0; i < writes->count && (is_document(&write) || writes->count >= MAX_WAITING); i++) {
        struct write *old = &writes->items[i];
        if (is_document(&write) ? is_document(old) && !strcmp(old->name, write.name) : !is_document(old)) {
            release_write(old);
            memmove(old, old + 1, (size_t)(--writes->count - i) * sizeof *old);
            break;
        }
    }
    RESERVE(writes->items, writes->capacity, writes->count + 1);
    writes->items[writes->count++] = write;
}

static void write_document(struct sqlite_file *database, const struct write *write)
{
    sqlite3_stmt *put = sqlite_file_prepare(
        database, "INSERT INTO documents VALUES (?, ?) ON CONFLICT DO UPDATE SET body = excluded.body");
    sqlite3_bind_text(put, 1, write->name, -1, SQLITE_STATIC);
    sqlite3_bind_text(put, 2, write->body, -1, SQLITE_STATIC);
    sqlite_file_step(database, put);
    sqlite3_finalize(put);
}

static void write_letter(struct sqlite_file *database, const struct write *write)
{
    sqlite3_stmt *put = sqlite_file_prepare(database, write->body ? "INSERT OR REPLACE INTO outbox VALUES (?, ?, ?)"
                                                                  : "DELETE FROM outbox WHERE id = ?");
    sqlite3_bind_int64(put, 1, write->letter);
    if (write->body) {
        sqlite3_bind_text(put, 2, write->name, -1, SQLITE_STATIC);
        sqlite3_bind_text(put, 3, write->body, -1, SQLITE_STATIC);
    }
    sqlite_file_step(database, put);
    sqlite3_finalize(put);
}

static int track_id(struct sqlite_file *database, const char *name)
{
    static const char *const steps[] = {"INSERT OR IGNORE INTO tracks (name) VALUES (?)",
                                        "SELECT id FROM tracks WHERE name = ?"};
    int id = 0;
    for (int i = 0; i < COUNT_OF(steps); i++) {
        sqlite3_stmt *statement = sqlite_file_prepare(database, steps[i]);
        sqlite3_bind_text(statement, 1, name, -1, SQLITE_STATIC);
        id = sqlite_file_step(database, statement) ? sqlite3_column_int(statement, 0) : 0;
        sqlite3_finalize(statement);
    }
    return id;
}

static void write_history(struct sqlite_file *database, const struct write *write)
{
    sqlite3_stmt *put =
        sqlite_file_prepare(database, "INSERT INTO history VALUES (?, ?, ?, ?) ON CONFLICT DO UPDATE"
                                      " SET value = excluded.value, measured = excluded.measured"
                                      " WHERE excluded.measured OR (NOT measured AND value <> excluded.value)");
    sqlite3_bind_int(put, 2, track_id(database, write->name));
    sqlite3_bind_int(put, 4, write->measured);
    for (int i = 0; i < write->count && !database->error; i++)
        if (isfinite(write->values[i])) {
            sqlite3_bind_int64(put, 1, (write->first_ms + i * write->step_ms) / SECOND_MS);
            sqlite3_bind_double(put, 3, write->values[i]);
            sqlite_file_step(database, put);
        }
    sqlite3_finalize(put);
}

/* By the count of quarter hours and not by the date, so that a clock set years ahead cannot empty the store.
 * With DISTINCT, SQLite 3.40 gives the last row for an offset past the end, not NULL. */
static void forget_oldest(struct database *store)
{
    sqlite3_stmt *forget =
        sqlite_file_prepare(&store->database, "DELETE FROM history WHERE time_s <= (SELECT time_s FROM "
                                              "history GROUP BY time_s ORDER BY time_s DESC LIMIT 1 OFFSET ?)");
    sqlite3_bind_int64(forget, 1, store->keep_ms / (15 * MINUTE_MS));
    sqlite_file_step(&store->database, forget);
    sqlite3_finalize(forget);
}

static bool write_all(struct database *store, const struct writes *writes)
{
    struct sqlite_file *database = &store->database;
    if (!database->handle && !sqlite_file_open(database))
        return false;
    bool new_day = false;
    sqlite_file_begin(database);
    for (const struct write *write = writes->items; write && write < writes->items + writes->count; write++) {
        (write->letter ? write_letter : (write->body ? write_document : write_history))(database, write);
        new_day |= write->count && (write->count > 1 || write->first_ms % DAY_MS == 0);
    }
    if (new_day)
        forget_oldest(store);
    return sqlite_file_commit(database);
}

/* Called, and returns, with the mutex held. */
static bool commit_waiting(struct database *store)
{
    struct writes writes = store->waiting;
    int64_t ticket = store->ticket;
    store->waiting = (struct writes){0};
    store->due = false;
    pthread_mutex_unlock(&store->mutex);

    pthread_mutex_lock(&store->disk);
    bool written = write_all(store, &writes);
    if (written) {
        store->database.health.committed = ticket;
        release_writes(&writes);
    }
    struct database_health health = store->database.health;
    pthread_mutex_unlock(&store->disk);

    pthread_mutex_lock(&store->mutex);
    for (int i = 0; i < store->waiting.count; i++)
        enqueue(&writes, store->waiting.items[i]);
    free(store->waiting.items);
    store->waiting = writes;
    store->health = health;
    return written;
}

static void *keep_writing(void *context)
{
    struct database *store = context;
    int64_t pause_us = RETRY_US;
    pthread_mutex_lock(&store->mutex);
    for (bool last = false; !last;) {
        if (store->health.failing) {
            int64_t until_us = clock_monotonic_us() + pause_us;
            while (!store->closing && clock_condition_wait(&store->wake, &store->mutex, until_us))
                continue;
        }
        while (!store->closing && !store->due && !store->health.failing)
            pthread_cond_wait(&store->wake, &store->mutex);
        last = store->closing;
        pause_us = commit_waiting(store) ? RETRY_US : min_i64(pause_us + pause_us / 4, MAX_RETRY_US);
    }
    pthread_mutex_unlock(&store->mutex);
    return NULL;
}

static struct database *create(const char *folder)
{
    struct database *store = NEW(struct database);
    store->folder_lock = -1;
    sqlite_file_locate(&store->database, folder);
    pthread_mutex_init(&store->disk, NULL);
    pthread_mutex_init(&store->mutex, NULL);
    clock_condition_init(&store->wake);
    return store;
}

struct database *database_open(const char *folder, int64_t keep_ms)
{
    struct database *store = create(folder);
    /* The lock is on the folder itself, so it works on a read-only disk and ends with the process. */
    mkdir(folder, 0750);
    store->folder_lock = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (store->folder_lock >= 0 && flock(store->folder_lock, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
        database_close(store);
        return NULL;
    }
    sqlite_file_open(&store->database);
    store->health = store->database.health;
    store->keep_ms = keep_ms;
    store->writable = true;
    store->thread = thread_start(keep_writing, store);
    return store;
}

struct database *database_open_to_read(const char *folder, struct database_health *health)
{
    struct database *store = create(folder);
    bool opened = sqlite_file_open_to_read(&store->database);
    *health = store->database.health;
    if (!opened)
        database_close(store);
    return opened ? store : NULL;
}

void database_close(struct database *store)
{
    if (!store)
        return;
    if (store->writable) {
        pthread_mutex_lock(&store->mutex);
        store->closing = true;
        pthread_cond_signal(&store->wake);
        pthread_mutex_unlock(&store->mutex);
        pthread_join(store->thread, NULL);
    }
    sqlite_file_close(&store->database);
    if (store->folder_lock >= 0)
        close(store->folder_lock);
    release_writes(&store->waiting);
    pthread_cond_destroy(&store->wake);
    free(store);
}

struct database_health database_health(struct database *store)
{
    pthread_mutex_lock(&store->mutex);
    struct database_health health = store->health;
    pthread_mutex_unlock(&store->mutex);
    return health;
}

/* A store that cannot be written may still be read. NULL if it cannot; either way, end with finish_reading(). */
static sqlite3_stmt *begin_reading(struct database *store, const char *sql, bool *borrowed)
{
    pthread_mutex_lock(&store->disk);
    *borrowed = !store->database.handle && sqlite_file_open_to_read(&store->database);
    return store->database.handle ? sqlite_file_prepare(&store->database, sql) : NULL;
}

static void finish_reading(struct database *store, sqlite3_stmt *statement, bool borrowed)
{
    sqlite3_finalize(statement);
    if (borrowed)
        sqlite_file_close(&store->database);
    if (!store->writable)
        store->health = store->database.health;
    pthread_mutex_unlock(&store->disk);
}

void database_read_history(struct database *store, int64_t from_ms, int64_t to_ms,
                           void (*visit)(void *context, const struct stored_value *value), void *context)
{
    bool borrowed;
    sqlite3_stmt *rows =
        begin_reading(store,
                      "SELECT name, time_s, value, measured FROM history CROSS JOIN tracks ON track = id"
                      " WHERE time_s >= ? AND time_s < ? ORDER BY time_s, track",
                      &borrowed);
    sqlite3_bind_double(rows, 1, (double)from_ms / SECOND_MS);
    sqlite3_bind_double(rows, 2, (double)to_ms / SECOND_MS);
    while (rows && sqlite_file_step(&store->database, rows))
        visit(context, &(struct stored_value){(const char *)sqlite3_column_text(rows, 0),
                                              sqlite3_column_int64(rows, 1) * SECOND_MS,
                                              sqlite3_column_double(rows, 2), sqlite3_column_int(rows, 3)});
    finish_reading(store, rows, borrowed);
}

json_t *database_read_document(struct database *store, const char *name)
{
    if (!store)
        return NULL;
    bool borrowed;
    sqlite3_stmt *row = begin_reading(store, "SELECT body FROM documents WHERE name = ?", &borrowed);
    sqlite3_bind_text(row, 1, name, -1, SQLITE_STATIC);
    json_t *body = row && sqlite_file_step(&store->database, row)
                       ? json_loads((const char *)sqlite3_column_text(row, 0), 0, NULL)
                       : NULL;
    finish_reading(store, row, borrowed);
    return body;
}

static int64_t put(struct database *store, struct write write)
{
    pthread_mutex_lock(&store->mutex);
    enqueue(&store->waiting, write);
    int64_t ticket = ++store->ticket;
    pthread_mutex_unlock(&store->mutex);
    return ticket;
}

void database_put_history(struct database *store, const char *track, int64_t first_ms, int64_t step_ms,
                          const float *values, int count, bool measured)
{
    if (count)
        put(store, (struct write){memory_text(track), NULL, first_ms, step_ms,
                                  memcpy(NEW_ARRAY(float, count), values, (size_t)count * sizeof *values), count,
                                  measured, 0});
}

int64_t database_put_document(struct database *store, const char *name, char *body)
{
    return put(store, (struct write){.name = memory_text(name), .body = body});
}

void database_put_message(struct database *store, int64_t id, const char *topic, const char *body)
{
    put(store, (struct write){.name = memory_text(topic), .body = memory_text(body), .letter = id});
}

void database_drop_message(struct database *store, int64_t id)
{
    put(store, (struct write){.letter = id});
}

void database_read_messages(struct database *store,
                            void (*visit)(void *context, int64_t id, const char *topic, const char *body),
                            void *context)
{
    bool borrowed;
    sqlite3_stmt *rows = begin_reading(store, "SELECT id, topic, body FROM outbox ORDER BY id", &borrowed);
    while (rows && sqlite_file_step(&store->database, rows))
        visit(context, sqlite3_column_int64(rows, 0), (const char *)sqlite3_column_text(rows, 1),
              (const char *)sqlite3_column_text(rows, 2));
    finish_reading(store, rows, borrowed);
}

void database_commit(struct database *store)
{
    pthread_mutex_lock(&store->mutex);
    store->due |= store->waiting.count > 0;
    if (store->due)
        pthread_cond_signal(&store->wake);
    pthread_mutex_unlock(&store->mutex);
}
