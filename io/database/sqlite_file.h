/* The SQLite file under the state folder: its tables, its version, and what to do when it is damaged. Private to
 * io/database/. */
#ifndef RHEMS_IO_DATABASE_SQLITE_FILE_H
#define RHEMS_IO_DATABASE_SQLITE_FILE_H

#include <limits.h>
#include <sqlite3.h>
#include <stdbool.h>

#include "io/database/database.h"

struct sqlite_file {
    char folder[PATH_MAX], path[PATH_MAX + 16];
    sqlite3 *handle; /* NULL while it cannot be opened */
    int error;       /* SQLite's code for the first failure since sqlite_file_begin() or opening */
    struct database_health health;
};

void sqlite_file_locate(struct sqlite_file *database, const char *folder);

/* Creates it if need be, and brings it to this release's version. A damaged file is renamed, and a new one begun.
 * False, with the cause in `health`, if it cannot be written. */
bool sqlite_file_open(struct sqlite_file *database);

/* Changes nothing on disk. False, with no cause, if there is no file. */
bool sqlite_file_open_to_read(struct sqlite_file *database);
void sqlite_file_close(struct sqlite_file *database);

/* These note the first failure and then do nothing, so a transaction needs one check, at its end. */
void sqlite_file_begin(struct sqlite_file *database);
void sqlite_file_run(struct sqlite_file *database, const char *sql);
sqlite3_stmt *sqlite_file_prepare(struct sqlite_file *database, const char *sql);

/* True if there is a row. Otherwise the statement is ready to be bound again. */
bool sqlite_file_step(struct sqlite_file *database, sqlite3_stmt *statement);

/* False if anything failed; the transaction is then undone and the file closed. */
bool sqlite_file_commit(struct sqlite_file *database);

#endif
