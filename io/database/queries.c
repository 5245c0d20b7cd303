#include "io/database/queries.h"

#include "common/timestamp.h"
#include "io/database/record_table.h"

static const char *text_of(sqlite3_stmt *query, int column)
{
    return (const char *)sqlite3_column_text(query, column);
}

void query_history(struct sqlite_file *file, int64_t from_ms, int64_t to_ms, history_visitor visit, void *context)
{
    sqlite3_stmt *query = sqlite_file_prepare(
        file, "SELECT name, time_s, value, measured FROM history CROSS JOIN tracks ON track = id"
              " WHERE time_s >= ? AND time_s < ? ORDER BY time_s, track");
    sqlite3_bind_double(query, 1, (double)from_ms / SECOND_MS);
    sqlite3_bind_double(query, 2, (double)to_ms / SECOND_MS);

    while (sqlite_file_step(file, query)) {
        struct history_value value = {
            .track = text_of(query, 0),
            .time_ms = sqlite3_column_int64(query, 1) * SECOND_MS,
            .value = sqlite3_column_double(query, 2),
            .measured = sqlite3_column_int(query, 3) != 0,
        };
        visit(context, &value);
    }
    sqlite3_finalize(query);
}

struct merge {
    struct record_cursor record;
    history_visitor visit;
    void *context;
};

static void visit_after_record(void *context, const struct history_value *value)
{
    struct merge *merge = context;

    record_cursor_visit(&merge->record, value->time_ms, merge->visit, merge->context);
    merge->visit(merge->context, value);
}

void query_history_and_record(struct sqlite_file *file, int64_t from_ms, int64_t to_ms, history_visitor visit,
                              void *context)
{
    struct merge merge = {record_cursor_open(file, from_ms, to_ms), visit, context};

    query_history(file, from_ms, to_ms, visit_after_record, &merge);
    record_cursor_visit(&merge.record, FOREVER_MS, visit, context);
    record_cursor_close(&merge.record);
}

json_t *query_document(struct sqlite_file *file, const char *name)
{
    sqlite3_stmt *query = sqlite_file_prepare(file, "SELECT body FROM documents WHERE name = ?");
    sqlite3_bind_text(query, 1, name, -1, SQLITE_STATIC);

    json_t *document = NULL;
    if (sqlite_file_step(file, query))
        document = json_loads(text_of(query, 0), 0, NULL);

    sqlite3_finalize(query);
    return document;
}

void query_messages(struct sqlite_file *file, message_visitor visit, void *context)
{
    sqlite3_stmt *query = sqlite_file_prepare(file, "SELECT id, topic, body FROM outbox ORDER BY id");

    while (sqlite_file_step(file, query))
        visit(context, sqlite3_column_int64(query, 0), text_of(query, 1), text_of(query, 2));
    sqlite3_finalize(query);
}
