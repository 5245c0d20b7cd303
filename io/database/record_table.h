/* The table of the record: one row for each quarter hour, with the values of all tracks packed into it. Private to
 * io/database/.
 *
 * A row names its layout, which is the tracks' names, each ended by a zero byte. The row's data has a tag byte for
 * each of those tracks. A value that is neither absent, 0 nor 1 follows its tag as a little-endian float. */
#ifndef RHEMS_IO_DATABASE_RECORD_TABLE_H
#define RHEMS_IO_DATABASE_RECORD_TABLE_H

#include "io/database/sqlite_file.h"

/* Both blocks are from malloc. */
struct packed_row {
    int64_t time_ms;
    char *layout;
    unsigned char *data;
    int layout_size, data_size;
};

struct packed_row packed_row_create(int64_t time_ms, const struct history_value *values, int count);
void packed_row_release(struct packed_row *row);

/* It replaces a row of the same time. */
void record_table_put(struct sqlite_file *file, const struct packed_row *row);

/* Deletes the oldest rows, until at most `max_rows` are left and the whole file uses at most `max_bytes`. The
 * events from before the oldest row that is left go with them. */
void record_table_prune(struct sqlite_file *file, int max_rows, int64_t max_bytes);

/* As database_find_record(). */
bool record_table_find(struct sqlite_file *file, int64_t *from_ms, int64_t *to_ms);

/* Reads rows in order of time. */
struct record_cursor {
    struct sqlite_file *file;
    sqlite3_stmt *rows;
    int64_t time_ms; /* of the row that is next; FOREVER_MS if there is none */

    int layout_id;
    char *layout;
    int layout_size;
};

/* A file from before the record has no rows. */
struct record_cursor record_cursor_open(struct sqlite_file *file, int64_t from_ms, int64_t to_ms);
void record_cursor_close(struct record_cursor *cursor);

/* Visits the values of the rows that are earlier than `before_ms`. */
void record_cursor_visit(struct record_cursor *cursor, int64_t before_ms, history_visitor visit, void *context);

#endif
