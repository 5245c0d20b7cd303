#include "io/database/changes.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/memory.h"
#include "common/timestamp.h"
#include "io/database/event_table.h"

/* This is about a week of a large site's history, for a disk that refuses to be written. */
enum { MAX_WAITING_CHANGES = 50000, MAX_WAITING_ROWS = 7 * 96 };

static void release_change(struct change *change)
{
    free(change->name);
    free(change->body);
    free(change->values);
    free(change->event);
    packed_row_release(&change->row);
}

void changes_keep_only_history(struct changes *changes)
{
    int kept_count = 0;

    for (int i = 0; i < changes->count; i++) {
        enum change_kind kind = changes->items[i].kind;
        if (kind == CHANGE_PUT_HISTORY || kind == CHANGE_PUT_RECORD || kind == CHANGE_PUT_EVENT) {
            changes->items[kept_count] = changes->items[i];
            kept_count++;
        } else {
            release_change(&changes->items[i]);
        }
    }
    changes->count = kept_count;
}

void changes_release(struct changes *changes)
{
    for (int i = 0; i < changes->count; i++)
        release_change(&changes->items[i]);

    free(changes->items);
    *changes = (struct changes){0};
}

static struct change *find_document(const struct changes *changes, const char *name)
{
    for (int i = 0; i < changes->count; i++) {
        struct change *change = &changes->items[i];
        if (change->kind == CHANGE_PUT_DOCUMENT && strcmp(change->name, name) == 0)
            return change;
    }
    return NULL;
}

static struct change *find_oldest_expendable(const struct changes *changes)
{
    for (int i = 0; i < changes->count; i++) {
        if (changes->items[i].kind != CHANGE_PUT_DOCUMENT)
            return &changes->items[i];
    }
    return NULL;
}

/* The oldest row of the record, if no more may wait. */
static struct change *find_excess_row(const struct changes *changes)
{
    int row_count = 0;

    for (int i = changes->count - 1; i >= 0; i--) {
        row_count += changes->items[i].kind == CHANGE_PUT_RECORD;
        if (row_count == MAX_WAITING_ROWS)
            return &changes->items[i];
    }
    return NULL;
}

static void remove_change(struct changes *changes, struct change *change)
{
    const struct change *end = changes->items + changes->count;
    size_t later_count = (size_t)(end - (change + 1));

    release_change(change);
    memmove(change, change + 1, later_count * sizeof *change);
    changes->count--;
}

void changes_add(struct changes *changes, struct change change)
{
    struct change *replaced = NULL;
    if (change.kind == CHANGE_PUT_DOCUMENT)
        replaced = find_document(changes, change.name);
    else if (changes->count >= MAX_WAITING_CHANGES)
        replaced = find_oldest_expendable(changes);
    else if (change.kind == CHANGE_PUT_RECORD)
        replaced = find_excess_row(changes);
    if (replaced)
        remove_change(changes, replaced);

    RESERVE(changes->items, changes->capacity, changes->count + 1);
    changes->items[changes->count] = change;
    changes->count++;
    changes->is_pressing |= !change.may_wait;
}

void changes_take_over(struct changes *changes, struct changes *newer)
{
    for (int i = 0; i < newer->count; i++)
        changes_add(changes, newer->items[i]);

    free(newer->items);
    *newer = (struct changes){0};
}

static void put_document(struct sqlite_file *file, const struct change *change)
{
    sqlite3_stmt *insert = sqlite_file_prepare(
        file, "INSERT INTO documents VALUES (?, ?) ON CONFLICT DO UPDATE SET body = excluded.body");
    sqlite3_bind_text(insert, 1, change->name, -1, SQLITE_STATIC);
    sqlite3_bind_text(insert, 2, change->body, -1, SQLITE_STATIC);
    sqlite_file_finish(file, insert);
}

static void put_message(struct sqlite_file *file, const struct change *change)
{
    sqlite3_stmt *insert = sqlite_file_prepare(file, "INSERT OR REPLACE INTO outbox VALUES (?, ?, ?)");
    sqlite3_bind_int64(insert, 1, change->message_id);
    sqlite3_bind_text(insert, 2, change->name, -1, SQLITE_STATIC);
    sqlite3_bind_text(insert, 3, change->body, -1, SQLITE_STATIC);
    sqlite_file_finish(file, insert);
}

static void drop_message(struct sqlite_file *file, const struct change *change)
{
    sqlite3_stmt *deletion = sqlite_file_prepare(file, "DELETE FROM outbox WHERE id = ?");
    sqlite3_bind_int64(deletion, 1, change->message_id);
    sqlite_file_finish(file, deletion);
}

/* Returns the track's id, or 0 after an error. */
static int find_or_add_track(struct sqlite_file *file, const char *name)
{
    sqlite3_stmt *insert = sqlite_file_prepare(file, "INSERT OR IGNORE INTO tracks (name) VALUES (?)");
    sqlite3_bind_text(insert, 1, name, -1, SQLITE_STATIC);
    sqlite_file_finish(file, insert);

    sqlite3_stmt *query = sqlite_file_prepare(file, "SELECT id FROM tracks WHERE name = ?");
    sqlite3_bind_text(query, 1, name, -1, SQLITE_STATIC);
    return sqlite_file_finish_integer(file, query);
}

static void put_history(struct sqlite_file *file, const struct change *change)
{
    sqlite3_stmt *insert =
        sqlite_file_prepare(file, "INSERT INTO history VALUES (?, ?, ?, ?) ON CONFLICT DO UPDATE"
                                  " SET value = excluded.value, measured = excluded.measured"
                                  " WHERE excluded.measured OR (NOT measured AND value <> excluded.value)");
    int track = find_or_add_track(file, change->name);
    sqlite3_bind_int(insert, 2, track);
    sqlite3_bind_int(insert, 4, change->measured);

    for (int i = 0; i < change->value_count && !file->error; i++) {
        if (!isfinite(change->values[i]))
            continue;

        int64_t time_ms = change->first_ms + i * change->step_ms;
        sqlite3_bind_int64(insert, 1, time_ms / SECOND_MS);
        sqlite3_bind_double(insert, 3, change->values[i]);
        sqlite_file_step(file, insert);
    }
    sqlite3_finalize(insert);
}

static void write_change(struct sqlite_file *file, const struct change *change)
{
    switch (change->kind) {
    case CHANGE_PUT_HISTORY:
        put_history(file, change);
        break;
    case CHANGE_PUT_RECORD:
        record_table_put(file, &change->row);
        break;
    case CHANGE_PUT_EVENT:
        event_table_put(file, change->event, DATABASE_MAX_EVENTS);
        break;
    case CHANGE_PUT_DOCUMENT:
        put_document(file, change);
        break;
    case CHANGE_PUT_MESSAGE:
        put_message(file, change);
        break;
    case CHANGE_DROP_MESSAGE:
        drop_message(file, change);
        break;
    }
}

/* What is old is deleted once a day, at midnight UTC, and after an import of many values. */
static bool is_time_to_prune(const struct changes *changes)
{
    for (int i = 0; i < changes->count; i++) {
        const struct change *change = &changes->items[i];
        if (change->kind == CHANGE_PUT_HISTORY && (change->value_count > 1 || change->first_ms % DAY_MS == 0))
            return true;
        if (change->kind == CHANGE_PUT_RECORD && change->row.time_ms % DAY_MS == 0)
            return true;
    }
    return false;
}

/* It keeps a number of quarter hours and ignores the date, so that a clock set years ahead cannot empty the table.
 * GROUP BY is used because with DISTINCT, SQLite 3.40 gives the last row for an offset past the end, and not NULL.
 */
static void prune_history(struct sqlite_file *file, int64_t keep_ms)
{
    sqlite3_stmt *deletion = sqlite_file_prepare(
        file, "DELETE FROM history WHERE time_s <="
              " (SELECT time_s FROM history GROUP BY time_s ORDER BY time_s DESC LIMIT 1 OFFSET ?)");
    sqlite3_bind_int64(deletion, 1, keep_ms / QUARTER_HOUR_MS);
    sqlite_file_finish(file, deletion);
}

bool changes_write(const struct changes *changes, struct sqlite_file *file, int64_t keep_ms)
{
    if (!file->handle) {
        bool opened = sqlite_file_open(file);
        if (!opened)
            return false;
    }

    sqlite_file_begin(file);
    for (int i = 0; i < changes->count; i++)
        write_change(file, &changes->items[i]);
    if (is_time_to_prune(changes)) {
        prune_history(file, keep_ms);
        record_table_prune(file, (int)(DATABASE_RECORD_DAYS * DAY_MS / QUARTER_HOUR_MS), DATABASE_MAX_BYTES);
    }
    return sqlite_file_commit(file);
}
