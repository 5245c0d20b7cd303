#include "io/database/sqlite_file.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/memory.h"

enum { APPLICATION_ID = 0x52484D53, BUSY_TIMEOUT_MS = 2000 };

/* Entry n brings version n to version n + 1. Once released, an entry never changes. */
static const char *const migrations[] = {
    "CREATE TABLE tracks (id INTEGER PRIMARY KEY, name TEXT NOT NULL UNIQUE);"
    /* Time leads the key, so that one quarter hour of all tracks dirties one page. */
    "CREATE TABLE history (time_s INTEGER NOT NULL, track INTEGER NOT NULL, value REAL NOT NULL,"
    " measured INTEGER NOT NULL, PRIMARY KEY (time_s, track)) WITHOUT ROWID;"
    "CREATE TABLE documents (name TEXT PRIMARY KEY, body TEXT NOT NULL);",
    "CREATE TABLE outbox (id INTEGER PRIMARY KEY, topic TEXT NOT NULL, body TEXT NOT NULL);",
};

void sqlite_file_locate(struct sqlite_file *database, const char *folder)
{
    snprintf(database->folder, sizeof database->folder, "%s", folder);
    snprintf(database->path, sizeof database->path, "%s/rhems.db", database->folder);
}

static void fail(struct sqlite_file *database, int error, const char *cause)
{
    if (database->error)
        return;
    database->error = error;
    database->health.failing = true;
    snprintf(database->health.cause, sizeof database->health.cause, "%.160s: %.120s", database->path, cause);
}

static bool check(struct sqlite_file *database, int result)
{
    if (result != SQLITE_OK && result != SQLITE_ROW && result != SQLITE_DONE)
        fail(database, result, sqlite3_errmsg(database->handle));
    return !database->error;
}

void sqlite_file_run(struct sqlite_file *database, const char *sql)
{
    if (!database->error)
        check(database, sqlite3_exec(database->handle, sql, NULL, NULL, NULL));
}

sqlite3_stmt *sqlite_file_prepare(struct sqlite_file *database, const char *sql)
{
    sqlite3_stmt *statement = NULL;
    if (!database->error)
        check(database, sqlite3_prepare_v2(database->handle, sql, -1, &statement, NULL));
    return statement;
}

bool sqlite_file_step(struct sqlite_file *database, sqlite3_stmt *statement)
{
    int result = database->error ? SQLITE_DONE : sqlite3_step(statement);
    if (check(database, result) && result == SQLITE_ROW)
        return true;
    sqlite3_reset(statement);
    return false;
}

static int query_number(struct sqlite_file *database, const char *sql)
{
    sqlite3_stmt *statement = sqlite_file_prepare(database, sql);
    int number = sqlite_file_step(database, statement) ? sqlite3_column_int(statement, 0) : 0;
    sqlite3_finalize(statement);
    return number;
}

void sqlite_file_close(struct sqlite_file *database)
{
    sqlite3_close(database->handle);
    database->handle = NULL;
}

void sqlite_file_begin(struct sqlite_file *database)
{
    database->error = 0;
    sqlite_file_run(database, "BEGIN IMMEDIATE");
}

bool sqlite_file_commit(struct sqlite_file *database)
{
    sqlite_file_run(database, "COMMIT");
    database->health.failing = database->error;
    if (database->error)
        sqlite_file_close(database);
    return !database->error;
}

/* Returns the file's version. */
static int connect_to(struct sqlite_file *database, int flags)
{
    database->error = 0;
    check(database, sqlite3_open_v2(database->path, &database->handle, flags, NULL));
    sqlite3_busy_timeout(database->handle, BUSY_TIMEOUT_MS);
    /* Closing a damaged file must not fold its log into it. */
    sqlite3_db_config(database->handle, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, NULL);
    sqlite_file_run(database, "PRAGMA cache_size = -256");
    int version = query_number(database, "PRAGMA user_version");
    if (query_number(database, "PRAGMA application_id") != APPLICATION_ID &&
        query_number(database, "SELECT count(*) FROM sqlite_schema"))
        fail(database, SQLITE_NOTADB, "it is another program's database");
    if (version < 0 || version > COUNT_OF(migrations))
        fail(database, SQLITE_MISMATCH, "a later release of rhems wrote it, so it is left as it is");
    return version;
}

static void migrate(struct sqlite_file *database, int version)
{
    sqlite_file_run(database,
                    "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA wal_autocheckpoint = 250;"
                    "PRAGMA journal_size_limit = 2000000");
    if (database->error || version == COUNT_OF(migrations))
        return;
    char marks[96];
    snprintf(marks, sizeof marks, "PRAGMA application_id = %d; PRAGMA user_version = %d", APPLICATION_ID,
             COUNT_OF(migrations));
    sqlite_file_begin(database);
    for (; version < COUNT_OF(migrations); version++)
        sqlite_file_run(database, migrations[version]);
    sqlite_file_run(database, marks);
    sqlite_file_commit(database);
}

static bool set_aside(struct sqlite_file *database)
{
    static const char *const endings[] = {"-wal", "-shm", ""};
    char from[sizeof database->path + 8], to[sizeof database->path + 40];
    int number = 0;
    do
        snprintf(to, sizeof to, "%s.damaged-%d", database->path, ++number);
    while (access(to, F_OK) == 0);
    for (int i = 0; i < COUNT_OF(endings); i++) {
        snprintf(from, sizeof from, "%s%s", database->path, endings[i]);
        snprintf(to, sizeof to, "%s.damaged-%d%s", database->path, number, endings[i]);
        if (rename(from, to) != 0 && errno != ENOENT)
            return false;
    }
    snprintf(database->health.set_aside, sizeof database->health.set_aside, "%.250s", to);
    return true;
}

static void open_and_examine(struct sqlite_file *database)
{
    int version = connect_to(database, SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE);
    if (query_number(database, "SELECT count(*) FROM pragma_quick_check(1) WHERE quick_check <> 'ok'"))
        fail(database, SQLITE_CORRUPT, "it is damaged");
    migrate(database, version);
    if (database->error)
        sqlite_file_close(database);
    else
        sqlite3_db_config(database->handle, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 0, NULL);
}

bool sqlite_file_open(struct sqlite_file *database)
{
    database->error = 0;
    if (mkdir(database->folder, 0750) != 0 && errno != EEXIST) {
        fail(database, SQLITE_CANTOPEN, strerror(errno));
        return false;
    }
    open_and_examine(database);
    if ((database->error == SQLITE_CORRUPT || database->error == SQLITE_NOTADB) && set_aside(database))
        open_and_examine(database);
    database->health.failing = database->error;
    return !database->error;
}

bool sqlite_file_open_to_read(struct sqlite_file *database)
{
    if (access(database->path, F_OK) != 0)
        return false;
    if (!connect_to(database, SQLITE_OPEN_READONLY) || database->error)
        sqlite_file_close(database);
    return database->handle;
}
