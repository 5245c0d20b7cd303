#include "io/database/event_table.h"

#include <string.h>

#include "common/memory.h"

#define COLUMNS "time_ms, kind, level, code, subject, sender, message"

enum { TEXT_COUNT = 6 };

/* The events are counted once in each such part of the most that may be kept. */
enum { CHECKS_PER_FILL = 20 };

/* An event's texts, in the order of the table's columns. */
struct event_texts {
    const char **fields[TEXT_COUNT];
};

static struct event_texts texts_of(struct stored_event *event)
{
    return (struct event_texts){
        {&event->kind, &event->level, &event->code, &event->subject, &event->sender, &event->message}};
}

struct stored_event *stored_event_copy(const struct stored_event *event)
{
    struct stored_event copy = *event;
    struct event_texts texts = texts_of(&copy);

    size_t size = sizeof copy;
    for (int i = 0; i < TEXT_COUNT; i++)
        size += strlen(*texts.fields[i]) + 1;

    struct stored_event *block = memory_alloc(1, size);
    char *next = (char *)(block + 1);
    for (int i = 0; i < TEXT_COUNT; i++) {
        size_t text_size = strlen(*texts.fields[i]) + 1;
        *texts.fields[i] = memcpy(next, *texts.fields[i], text_size);
        next += text_size;
    }

    *block = copy;
    return block;
}

/* Each event is ranked among those of its code and subject, newest first, and the worst ranks go. The sender of a
 * command chooses its subject, so that does not count. */
static void thin_out(struct sqlite_file *file, int kept_count)
{
    if (sqlite_file_integer(file, "SELECT count(*) FROM events") <= kept_count)
        return;

    sqlite3_stmt *deletion = sqlite_file_prepare(
        file, "DELETE FROM events WHERE id IN (SELECT id FROM (SELECT id, row_number() OVER"
              " (PARTITION BY code, iif(kind = 'command', '', subject) ORDER BY id DESC) AS place FROM events)"
              " ORDER BY place DESC, id LIMIT (SELECT count(*) FROM events) - ?)");
    sqlite3_bind_int(deletion, 1, kept_count);
    sqlite_file_finish(file, deletion);
}

void event_table_put(struct sqlite_file *file, const struct stored_event *event, int max_events)
{
    struct stored_event copy = *event;
    struct event_texts texts = texts_of(&copy);

    sqlite3_stmt *insert =
        sqlite_file_prepare(file, "INSERT INTO events (" COLUMNS ") VALUES (?, ?, ?, ?, ?, ?, ?)");
    sqlite3_bind_int64(insert, 1, event->time_ms);
    for (int i = 0; i < TEXT_COUNT; i++)
        sqlite3_bind_text(insert, 2 + i, *texts.fields[i], -1, SQLITE_STATIC);
    sqlite_file_finish(file, insert);

    int check_interval = max_events / CHECKS_PER_FILL;
    if (sqlite3_last_insert_rowid(file->handle) % check_interval == 0)
        thin_out(file, max_events - check_interval);
}

static void visit_rows(struct sqlite_file *file, sqlite3_stmt *query, event_visitor visit, void *context)
{
    while (sqlite_file_step(file, query)) {
        struct stored_event event = {.time_ms = sqlite3_column_int64(query, 0)};
        struct event_texts texts = texts_of(&event);

        for (int i = 0; i < TEXT_COUNT; i++) {
            const char *text = (const char *)sqlite3_column_text(query, 1 + i);
            *texts.fields[i] = text ? text : "";
        }
        visit(context, &event);
    }
    sqlite3_finalize(query);
}

void event_table_read(struct sqlite_file *file, int64_t from_ms, int64_t to_ms, event_visitor visit, void *context)
{
    if (file->version < FIRST_VERSION_WITH_RECORD)
        return;

    sqlite3_stmt *query = sqlite_file_prepare(
        file, "SELECT " COLUMNS " FROM events WHERE time_ms >= ? AND time_ms < ? ORDER BY time_ms, id");
    sqlite3_bind_int64(query, 1, from_ms);
    sqlite3_bind_int64(query, 2, to_ms);
    visit_rows(file, query, visit, context);
}

void event_table_read_last(struct sqlite_file *file, int count, event_visitor visit, void *context)
{
    if (file->version < FIRST_VERSION_WITH_RECORD)
        return;

    sqlite3_stmt *query = sqlite_file_prepare(
        file, "SELECT " COLUMNS " FROM (SELECT * FROM events ORDER BY id DESC LIMIT ?) ORDER BY id");
    sqlite3_bind_int(query, 1, count);
    visit_rows(file, query, visit, context);
}
