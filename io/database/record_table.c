#include "io/database/record_table.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/float_bits.h"
#include "common/memory.h"
#include "common/number.h"
#include "common/timestamp.h"

/* A tag is one of the forms, with or without the flag. */
enum { FORM_ABSENT, FORM_ZERO, FORM_ONE, FORM_FLOAT, FORM_MASK = 3, FLAG_MEASURED = 4 };

enum { FLOAT_BYTES = 4, ROWS_PER_DAY = 96 };

/* However large the rest of the file is, the record keeps enough for one bill. */
enum { MIN_ROWS = 35 * ROWS_PER_DAY };

static int form_of(float value)
{
    if (!isfinite(value))
        return FORM_ABSENT;
    if (value == 0)
        return FORM_ZERO;

    return value == 1 ? FORM_ONE : FORM_FLOAT;
}

/* Returns the number of bytes. */
static int pack_value(const struct history_value *value, unsigned char *bytes)
{
    float number = (float)value->value;
    int form = form_of(number);

    bytes[0] = (unsigned char)(form | (value->measured ? FLAG_MEASURED : 0));
    if (form != FORM_FLOAT)
        return 1;

    uint32_t bits = (union float32){.number = number}.bits;
    for (int i = 0; i < FLOAT_BYTES; i++)
        bytes[1 + i] = (unsigned char)(bits >> (8 * i));
    return 1 + FLOAT_BYTES;
}

struct packed_row packed_row_create(int64_t time_ms, const struct history_value *values, int count)
{
    size_t name_bytes = 0;
    for (int i = 0; i < count; i++)
        name_bytes += strlen(values[i].track) + 1;

    struct packed_row row = {
        .time_ms = time_ms,
        .layout = NEW_ARRAY(char, name_bytes),
        .data = memory_alloc((size_t)count, 1 + FLOAT_BYTES),
    };

    for (int i = 0; i < count; i++) {
        size_t size = strlen(values[i].track) + 1;
        memcpy(row.layout + row.layout_size, values[i].track, size);
        row.layout_size += (int)size;
        row.data_size += pack_value(&values[i], row.data + row.data_size);
    }
    return row;
}

void packed_row_release(struct packed_row *row)
{
    free(row->layout);
    free(row->data);
}

static int find_or_add_layout(struct sqlite_file *file, const struct packed_row *row)
{
    sqlite3_stmt *query = sqlite_file_prepare(file, "SELECT id FROM layouts WHERE tracks = ? ORDER BY id DESC");
    sqlite3_bind_blob(query, 1, row->layout, row->layout_size, SQLITE_STATIC);
    int id = sqlite_file_finish_integer(file, query);
    if (id != 0)
        return id;

    sqlite3_stmt *insert = sqlite_file_prepare(file, "INSERT INTO layouts (tracks) VALUES (?)");
    sqlite3_bind_blob(insert, 1, row->layout, row->layout_size, SQLITE_STATIC);
    sqlite_file_finish(file, insert);
    return (int)sqlite3_last_insert_rowid(file->handle);
}

void record_table_put(struct sqlite_file *file, const struct packed_row *row)
{
    int layout = find_or_add_layout(file, row);

    sqlite3_stmt *insert = sqlite_file_prepare(file, "INSERT OR REPLACE INTO record VALUES (?, ?, ?)");
    sqlite3_bind_int64(insert, 1, row->time_ms / SECOND_MS);
    sqlite3_bind_int(insert, 2, layout);
    sqlite3_bind_blob(insert, 3, row->data, row->data_size, SQLITE_STATIC);
    sqlite_file_finish(file, insert);
}

static int64_t used_bytes(struct sqlite_file *file)
{
    int64_t pages = sqlite_file_integer(file, "PRAGMA page_count");
    pages -= sqlite_file_integer(file, "PRAGMA freelist_count");

    return pages * sqlite_file_integer(file, "PRAGMA page_size");
}

static void delete_oldest(struct sqlite_file *file, int count)
{
    sqlite3_stmt *deletion = sqlite_file_prepare(
        file, "DELETE FROM record WHERE time_s IN (SELECT time_s FROM record ORDER BY time_s LIMIT ?)");
    sqlite3_bind_int(deletion, 1, count);
    sqlite_file_finish(file, deletion);
}

/* It counts rows and ignores the date, so that a clock set years ahead cannot empty the table. */
void record_table_prune(struct sqlite_file *file, int max_rows, int64_t max_bytes)
{
    int rows_before = sqlite_file_integer(file, "SELECT count(*) FROM record");
    int rows = rows_before;

    if (rows > max_rows) {
        delete_oldest(file, rows - max_rows);
        rows = max_rows;
    }
    while (rows >= MIN_ROWS + ROWS_PER_DAY && used_bytes(file) > max_bytes) {
        delete_oldest(file, ROWS_PER_DAY);
        rows -= ROWS_PER_DAY;
    }

    if (rows < rows_before) {
        sqlite_file_execute(file, "DELETE FROM events WHERE time_ms < 1000 * (SELECT min(time_s) FROM record);"
                                  "DELETE FROM layouts WHERE id NOT IN (SELECT layout FROM record)");
    }
}

bool record_table_find(struct sqlite_file *file, int64_t *from_ms, int64_t *to_ms)
{
    if (file->version < FIRST_VERSION_WITH_RECORD)
        return false;

    sqlite3_stmt *query =
        sqlite_file_prepare(file, "SELECT min(time_s), max(time_s) FROM record WHERE time_s >= ? AND time_s < ?");
    sqlite3_bind_double(query, 1, (double)*from_ms / SECOND_MS);
    sqlite3_bind_double(query, 2, (double)*to_ms / SECOND_MS);

    bool found = sqlite_file_step(file, query) && sqlite3_column_type(query, 0) != SQLITE_NULL;
    if (found) {
        *from_ms = sqlite3_column_int64(query, 0) * SECOND_MS;
        *to_ms = sqlite3_column_int64(query, 1) * SECOND_MS + QUARTER_HOUR_MS;
    }
    sqlite3_finalize(query);
    return found;
}

static void advance(struct record_cursor *cursor)
{
    cursor->time_ms = FOREVER_MS;
    if (cursor->rows && sqlite_file_step(cursor->file, cursor->rows))
        cursor->time_ms = sqlite3_column_int64(cursor->rows, 0) * SECOND_MS;
}

struct record_cursor record_cursor_open(struct sqlite_file *file, int64_t from_ms, int64_t to_ms)
{
    struct record_cursor cursor = {.file = file};

    if (file->version >= FIRST_VERSION_WITH_RECORD) {
        cursor.rows = sqlite_file_prepare(
            file, "SELECT time_s, layout, data FROM record WHERE time_s >= ? AND time_s < ? ORDER BY time_s");
        sqlite3_bind_double(cursor.rows, 1, (double)from_ms / SECOND_MS);
        sqlite3_bind_double(cursor.rows, 2, (double)to_ms / SECOND_MS);
    }
    advance(&cursor);
    return cursor;
}

void record_cursor_close(struct record_cursor *cursor)
{
    sqlite3_finalize(cursor->rows);
    free(cursor->layout);
}

/* A layout that is missing has no tracks. The copy ends in a zero byte, whatever the file holds. */
static void load_layout(struct record_cursor *cursor, int id)
{
    sqlite3_stmt *query = sqlite_file_prepare(cursor->file, "SELECT tracks FROM layouts WHERE id = ?");
    sqlite3_bind_int(query, 1, id);
    const void *tracks = sqlite_file_step(cursor->file, query) ? sqlite3_column_blob(query, 0) : NULL;

    free(cursor->layout);
    cursor->layout_id = id;
    cursor->layout_size = tracks ? sqlite3_column_bytes(query, 0) : 0;
    cursor->layout = NEW_ARRAY(char, cursor->layout_size + 1);
    if (tracks)
        memcpy(cursor->layout, tracks, (size_t)cursor->layout_size);

    sqlite3_finalize(query);
}

static float unpack_float(const unsigned char *bytes)
{
    uint32_t bits = 0;
    for (int i = 0; i < FLOAT_BYTES; i++)
        bits |= (uint32_t)bytes[i] << (8 * i);

    return (union float32){.bits = bits}.number;
}

/* A row that is cut short gives the values that it has. */
static void visit_row(const struct record_cursor *cursor, history_visitor visit, void *context)
{
    const unsigned char *data = sqlite3_column_blob(cursor->rows, 2);
    int size = sqlite3_column_bytes(cursor->rows, 2);
    const char *layout_end = cursor->layout + cursor->layout_size;
    int at = 0;

    for (const char *track = cursor->layout; track < layout_end && at < size; track += strlen(track) + 1) {
        int form = data[at] & FORM_MASK;
        struct history_value value = {track, cursor->time_ms, form == FORM_ONE, (data[at] & FLAG_MEASURED) != 0};
        at++;

        if (form == FORM_FLOAT) {
            value.value = at + FLOAT_BYTES <= size ? unpack_float(data + at) : NAN;
            at += FLOAT_BYTES;
        }
        if (form != FORM_ABSENT && isfinite(value.value))
            visit(context, &value);
    }
}

void record_cursor_visit(struct record_cursor *cursor, int64_t before_ms, history_visitor visit, void *context)
{
    while (cursor->time_ms < before_ms) {
        int layout_id = sqlite3_column_int(cursor->rows, 1);
        if (!cursor->layout || layout_id != cursor->layout_id)
            load_layout(cursor, layout_id);

        visit_row(cursor, visit, context);
        advance(cursor);
    }
}
