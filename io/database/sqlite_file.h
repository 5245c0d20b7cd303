/* The SQLite file in the state folder: its tables, its version, and what is done when it is damaged. Private to
 * io/database/. */
#ifndef RHEMS_IO_DATABASE_SQLITE_FILE_H
#define RHEMS_IO_DATABASE_SQLITE_FILE_H

#include <limits.h>
#include <sqlite3.h>
#include <stdbool.h>

#include "io/database/database.h"

enum { FIRST_VERSION_WITH_RECORD = 3 };

struct sqlite_file {
    char folder[PATH_MAX];
    char path[PATH_MAX + 16];
    sqlite3 *handle; /* NULL while it is closed */
    int version;     /* A file that is open only for reading may have an old one. */
    int error;       /* SQLite's code for the first failure since it was opened or a transaction began */
    struct database_health health;
};

/* Sets the folder and the path. It opens nothing. */
void sqlite_file_locate(struct sqlite_file *file, const char *folder);

/* Creates the file if need be, and migrates it to this release's version. A damaged file is renamed, and a new one
 * is begun. Returns false, with the cause in `health`, if it cannot be written. */
bool sqlite_file_open(struct sqlite_file *file);

/* False if the file exists, and also if the disk cannot say. */
bool sqlite_file_is_absent(const struct sqlite_file *file);

/* Changes no data, and works on a disk that takes no writes. Returns false if it cannot be read; if there is no
 * file, or it has no tables yet, that is no error. */
bool sqlite_file_open_to_read(struct sqlite_file *file);

void sqlite_file_close(struct sqlite_file *file);

/* Only the first failure is kept. */
void sqlite_file_fail(struct sqlite_file *file, int error, const char *cause);

/* After the first failure, the calls below do nothing. So a transaction needs only one check, at its commit. */
void sqlite_file_begin(struct sqlite_file *file);
void sqlite_file_execute(struct sqlite_file *file, const char *sql);
sqlite3_stmt *sqlite_file_prepare(struct sqlite_file *file, const char *sql);

/* Returns true if there is a row. Otherwise the statement is ready to be bound again. */
bool sqlite_file_step(struct sqlite_file *file, sqlite3_stmt *statement);

/* Runs and finalizes a statement. */
void sqlite_file_finish(struct sqlite_file *file, sqlite3_stmt *statement);

/* Runs and finalizes a query. Returns the integer that it begins with, or 0 if it has no row. */
int sqlite_file_finish_integer(struct sqlite_file *file, sqlite3_stmt *query);
int sqlite_file_integer(struct sqlite_file *file, const char *sql);

/* Returns false if anything failed. The transaction is then undone, and the file is closed. */
bool sqlite_file_commit(struct sqlite_file *file);

#endif
