/* The SQLite file under the state folder: its tables, its version, and what to do when it is damaged. Private to
 * io/store/. */
#ifndef RHEMS_IO_STORE_DATABASE_H
#define RHEMS_IO_STORE_DATABASE_H

#include <limits.h>
#include <sqlite3.h>
#include <stdbool.h>

#include "io/store/store.h"

struct database {
    char folder[PATH_MAX], path[PATH_MAX + 16];
    sqlite3 *handle; /* NULL while it cannot be opened */
    int error;       /* SQLite's code for the first failure since database_begin() or opening */
    struct store_health health;
};

void database_locate(struct database *database, const char *folder);

/* Creates it if need be, and brings it to this release's version. A damaged file is renamed, and a new one begun.
 * False, with the cause in `health`, if it cannot be written. */
bool database_open(struct database *database);

/* Changes nothing on disk. False, with no cause, if there is no file. */
bool database_open_to_read(struct database *database);
void database_close(struct database *database);

/* These note the first failure and then do nothing, so a transaction needs one check, at its end. */
void database_begin(struct database *database);
void database_run(struct database *database, const char *sql);
sqlite3_stmt *database_prepare(struct database *database, const char *sql);

/* True if there is a row. Otherwise the statement is ready to be bound again. */
bool database_step(struct database *database, sqlite3_stmt *statement);

/* False if anything failed; the transaction is then undone and the file closed. */
bool database_commit(struct database *database);

#endif
