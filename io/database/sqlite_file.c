#include "io/database/sqlite_file.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/memory.h"

enum {
    APPLICATION_ID = 0x52484D53, /* "RHMS" */
    BUSY_TIMEOUT_MS = 2000,
};

/* Entry n brings version n to version n + 1. Once released, an entry never changes. */
static const char *const migrations[] = {
    "CREATE TABLE tracks (id INTEGER PRIMARY KEY, name TEXT NOT NULL UNIQUE);"
    /* Time comes first in the key, so that one quarter hour of all tracks changes only one page. */
    "CREATE TABLE history (time_s INTEGER NOT NULL, track INTEGER NOT NULL, value REAL NOT NULL,"
    " measured INTEGER NOT NULL, PRIMARY KEY (time_s, track)) WITHOUT ROWID;"
    "CREATE TABLE documents (name TEXT PRIMARY KEY, body TEXT NOT NULL);",

    "CREATE TABLE outbox (id INTEGER PRIMARY KEY, topic TEXT NOT NULL, body TEXT NOT NULL);",

    "CREATE TABLE layouts (id INTEGER PRIMARY KEY, tracks BLOB NOT NULL);"
    "CREATE TABLE record (time_s INTEGER PRIMARY KEY, layout INTEGER NOT NULL, data BLOB NOT NULL);"
    "CREATE TABLE events (id INTEGER PRIMARY KEY, time_ms INTEGER NOT NULL, kind TEXT NOT NULL,"
    " level TEXT NOT NULL, code TEXT NOT NULL, subject TEXT NOT NULL, sender TEXT NOT NULL, message TEXT NOT NULL);"
    "CREATE INDEX events_by_time ON events (time_ms);",
};

enum { CURRENT_VERSION = COUNT_OF(migrations) };

void sqlite_file_locate(struct sqlite_file *file, const char *folder)
{
    snprintf(file->folder, sizeof file->folder, "%s", folder);
    snprintf(file->path, sizeof file->path, "%s/rhems.db", file->folder);
}

void sqlite_file_fail(struct sqlite_file *file, int error, const char *cause)
{
    if (file->error)
        return;

    file->error = error;
    file->health.failing = true;
    snprintf(file->health.cause, sizeof file->health.cause, "%.160s: %.120s", file->path, cause);
}

static void record_result(struct sqlite_file *file, int result)
{
    if (result != SQLITE_OK && result != SQLITE_ROW && result != SQLITE_DONE)
        sqlite_file_fail(file, result, sqlite3_errmsg(file->handle));
}

void sqlite_file_execute(struct sqlite_file *file, const char *sql)
{
    if (file->error)
        return;

    int result = sqlite3_exec(file->handle, sql, NULL, NULL, NULL);
    record_result(file, result);
}

sqlite3_stmt *sqlite_file_prepare(struct sqlite_file *file, const char *sql)
{
    if (file->error)
        return NULL;

    sqlite3_stmt *statement = NULL;
    int result = sqlite3_prepare_v2(file->handle, sql, -1, &statement, NULL);
    record_result(file, result);
    return statement;
}

bool sqlite_file_step(struct sqlite_file *file, sqlite3_stmt *statement)
{
    if (!file->error) {
        int result = sqlite3_step(statement);
        if (result == SQLITE_ROW)
            return true;
        record_result(file, result);
    }

    sqlite3_reset(statement);
    return false;
}

void sqlite_file_finish(struct sqlite_file *file, sqlite3_stmt *statement)
{
    sqlite_file_step(file, statement);
    sqlite3_finalize(statement);
}

int sqlite_file_finish_integer(struct sqlite_file *file, sqlite3_stmt *query)
{
    int integer = 0;
    bool has_row = sqlite_file_step(file, query);
    if (has_row)
        integer = sqlite3_column_int(query, 0);

    sqlite3_finalize(query);
    return integer;
}

int sqlite_file_integer(struct sqlite_file *file, const char *sql)
{
    return sqlite_file_finish_integer(file, sqlite_file_prepare(file, sql));
}

void sqlite_file_close(struct sqlite_file *file)
{
    sqlite3_close(file->handle);
    file->handle = NULL;
}

void sqlite_file_begin(struct sqlite_file *file)
{
    file->error = 0;
    sqlite_file_execute(file, "BEGIN IMMEDIATE");
}

bool sqlite_file_commit(struct sqlite_file *file)
{
    sqlite_file_execute(file, "COMMIT");

    file->health.failing = file->error != 0;
    if (file->error)
        sqlite_file_close(file);
    return !file->error;
}

/* A file with no tables is new, and belongs to nobody yet. */
static bool belongs_to_another_program(struct sqlite_file *file)
{
    if (sqlite_file_integer(file, "PRAGMA application_id") == APPLICATION_ID)
        return false;

    return sqlite_file_integer(file, "SELECT count(*) FROM sqlite_schema") > 0;
}

static void open_handle(struct sqlite_file *file, const char *name, int flags)
{
    file->error = 0;
    int result = sqlite3_open_v2(name, &file->handle, flags, NULL);
    record_result(file, result);
    sqlite3_busy_timeout(file->handle, BUSY_TIMEOUT_MS);

    /* If the file proves to be damaged, closing it must not write its log into it. */
    sqlite3_db_config(file->handle, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, NULL);
}

/* Checks that this release may use the open file. Returns the file's version. */
static int check_version(struct sqlite_file *file)
{
    /* A negative size is in KiB. A gateway has little memory. */
    sqlite_file_execute(file, "PRAGMA cache_size = -256");

    int version = sqlite_file_integer(file, "PRAGMA user_version");
    if (belongs_to_another_program(file))
        sqlite_file_fail(file, SQLITE_NOTADB, "it is another program's database");
    if (version < 0 || version > CURRENT_VERSION)
        sqlite_file_fail(file, SQLITE_MISMATCH, "a later release of rhems wrote it, so it is left as it is");
    return version;
}

static void migrate(struct sqlite_file *file, int from_version)
{
    if (file->error || from_version == CURRENT_VERSION)
        return;

    char set_version[96];
    snprintf(set_version, sizeof set_version, "PRAGMA application_id = %d; PRAGMA user_version = %d",
             APPLICATION_ID, CURRENT_VERSION);

    sqlite_file_begin(file);
    for (int version = from_version; version < CURRENT_VERSION; version++)
        sqlite_file_execute(file, migrations[version]);
    sqlite_file_execute(file, set_version);
    sqlite_file_commit(file);
}

static void open_for_writing(struct sqlite_file *file)
{
    open_handle(file, file->path, SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE);
    int version = check_version(file);
    int faults = sqlite_file_integer(file, "SELECT count(*) FROM pragma_quick_check(1) WHERE quick_check <> 'ok'");
    if (faults > 0)
        sqlite_file_fail(file, SQLITE_CORRUPT, "it is damaged");

    /* A commit survives a power cut, and the write-ahead log stays small. */
    sqlite_file_execute(file,
                        "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA wal_autocheckpoint = 250;"
                        "PRAGMA journal_size_limit = 2000000");
    migrate(file, version);
    file->version = CURRENT_VERSION;

    if (file->error)
        sqlite_file_close(file);
    else
        sqlite3_db_config(file->handle, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 0, NULL);
}

/* Renames the file and its log to rhems.db.damaged-N, with the first N that is free. Returns whether it could. */
static bool set_aside(struct sqlite_file *file)
{
    static const char *const suffixes[] = {"-wal", "-shm", ""};
    char new_path[sizeof file->path + 32];
    int number = 0;
    do {
        number++;
        snprintf(new_path, sizeof new_path, "%s.damaged-%d", file->path, number);
    } while (access(new_path, F_OK) == 0);

    for (int i = 0; i < COUNT_OF(suffixes); i++) {
        char from[sizeof file->path + 8];
        char to[sizeof new_path + 8];
        snprintf(from, sizeof from, "%s%s", file->path, suffixes[i]);
        snprintf(to, sizeof to, "%s%s", new_path, suffixes[i]);

        int result = rename(from, to);
        if (result != 0 && errno != ENOENT)
            return false;
    }

    snprintf(file->health.set_aside, sizeof file->health.set_aside, "%.250s", new_path);
    return true;
}

bool sqlite_file_open(struct sqlite_file *file)
{
    file->error = 0;
    int result = mkdir(file->folder, STATE_FOLDER_MODE);
    if (result != 0 && errno != EEXIST) {
        sqlite_file_fail(file, SQLITE_CANTOPEN, strerror(errno));
        return false;
    }

    open_for_writing(file);
    if (file->error == SQLITE_CORRUPT || file->error == SQLITE_NOTADB) {
        bool moved = set_aside(file);
        if (moved)
            open_for_writing(file);
    }

    file->health.failing = file->error != 0;
    return !file->error;
}

bool sqlite_file_is_absent(const struct sqlite_file *file)
{
    return access(file->path, F_OK) != 0 && (errno == ENOENT || errno == ENOTDIR);
}

/* SQLite reads a database through its write-ahead log and an index of that log, and creates both files if need be.
 * Where the disk refuses that, an existing log is indexed in memory, and a file with no log is read as it is.
 * Neither way takes a lock, but on such a disk nobody is writing. Returns the file's version. */
static int open_without_side_files(struct sqlite_file *file)
{
    char log_path[sizeof file->path + 8];
    snprintf(log_path, sizeof log_path, "%s-wal", file->path);
    bool has_log = access(log_path, F_OK) == 0;

    sqlite3_str *text = sqlite3_str_new(NULL);
    sqlite3_str_appendall(text, "file:");
    for (const char *letter = file->path; *letter != '\0'; letter++)
        sqlite3_str_appendf(text, "%%%02X", (unsigned char)*letter);
    sqlite3_str_appendall(text, has_log ? "?vfs=unix-none" : "?immutable=1");

    char *uri = sqlite3_str_finish(text);
    open_handle(file, uri, SQLITE_OPEN_READONLY | SQLITE_OPEN_URI);
    sqlite3_free(uri);

    sqlite_file_execute(file, "PRAGMA locking_mode = EXCLUSIVE");
    return check_version(file);
}

static bool is_disk_error(int error)
{
    return error == SQLITE_CANTOPEN || error == SQLITE_READONLY || error == SQLITE_IOERR || error == SQLITE_FULL;
}

bool sqlite_file_open_to_read(struct sqlite_file *file)
{
    file->error = 0;
    if (sqlite_file_is_absent(file))
        return false;

    struct database_health health_before = file->health;
    open_handle(file, file->path, SQLITE_OPEN_READONLY);
    int version = check_version(file);

    if (is_disk_error(file->error)) {
        sqlite_file_close(file);
        file->health = health_before;
        version = open_without_side_files(file);
    }

    /* Version 0 has no tables yet. */
    file->version = version;
    if (version == 0 || file->error)
        sqlite_file_close(file);
    return file->handle != NULL;
}
