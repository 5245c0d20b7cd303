/* The calls of database.h that read the file. */
#include "io/database/database_private.h"
#include "io/database/event_table.h"
#include "io/database/queries.h"

/* Takes the file lock, and holds it until end_reading(). `file` is NULL if it cannot be read. */
struct reader {
    struct database *database;
    struct sqlite_file *file;
    bool opened_file;
};

static struct reader begin_reading(struct database *database)
{
    struct reader reader = {.database = database};
    bool is_unreadable = database_health(database).state_access == STATE_UNREADABLE;
    pthread_mutex_lock(&database->file_lock);

    /* Every query would wait in vain for a locked file. */
    if (is_unreadable)
        return reader;

    /* A file that cannot be written may still be read. */
    if (!database->file.handle)
        reader.opened_file = sqlite_file_open_to_read(&database->file);
    if (database->file.handle)
        reader.file = &database->file;
    return reader;
}

static void end_reading(const struct reader *reader)
{
    struct database *database = reader->database;
    if (reader->opened_file)
        sqlite_file_close(&database->file);

    /* A writable database gets its health from the writer. */
    if (!database->writable)
        database->health = database->file.health;
    pthread_mutex_unlock(&database->file_lock);
}

void database_read_history(struct database *database, int64_t from_ms, int64_t to_ms, history_visitor visit,
                           void *context)
{
    struct reader reader = begin_reading(database);
    if (reader.file)
        query_history_and_record(reader.file, from_ms, to_ms, visit, context);
    end_reading(&reader);
}

void database_read_forecast_history(struct database *database, int64_t from_ms, int64_t to_ms,
                                    history_visitor visit, void *context)
{
    struct reader reader = begin_reading(database);
    if (reader.file)
        query_history(reader.file, from_ms, to_ms, visit, context);
    end_reading(&reader);
}

void database_read_events(struct database *database, int64_t from_ms, int64_t to_ms, event_visitor visit,
                          void *context)
{
    struct reader reader = begin_reading(database);
    if (reader.file)
        event_table_read(reader.file, from_ms, to_ms, visit, context);
    end_reading(&reader);
}

bool database_find_record(struct database *database, int64_t *from_ms, int64_t *to_ms)
{
    struct reader reader = begin_reading(database);
    bool found = reader.file && record_table_find(reader.file, from_ms, to_ms);
    end_reading(&reader);
    return found;
}

void database_read_last_events(struct database *database, int count, event_visitor visit, void *context)
{
    struct reader reader = begin_reading(database);
    if (reader.file)
        event_table_read_last(reader.file, count, visit, context);
    end_reading(&reader);
}

json_t *database_read_document(struct database *database, const char *name)
{
    if (!database)
        return NULL;

    struct reader reader = begin_reading(database);
    json_t *document = reader.file ? query_document(reader.file, name) : NULL;
    end_reading(&reader);
    return document;
}

void database_read_messages(struct database *database, message_visitor visit, void *context)
{
    struct reader reader = begin_reading(database);
    if (reader.file)
        query_messages(reader.file, visit, context);
    end_reading(&reader);
}
