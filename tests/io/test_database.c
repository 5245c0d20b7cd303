/* The tables of the record and the events, in real SQLite files. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/random.h"
#include "controller/record/tracks.h"
#include "io/database/event_table.h"
#include "io/database/record_table.h"
#include "tests/support/support.h"

enum { MAX_SEEN = 4000, TRACK_COUNT = 40, ROWS_PER_DAY = 96 };

struct seen {
    struct history_value values[MAX_SEEN];
    char names[MAX_SEEN][24];
    int count;
};

static void note_value(void *context, const struct history_value *value)
{
    struct seen *seen = context;
    assert_true(seen->count < MAX_SEEN);

    snprintf(seen->names[seen->count], sizeof *seen->names, "%s", value->track);
    seen->values[seen->count] = *value;
    seen->count++;
}

static const char *new_folder(const char *name)
{
    const char *path = scratch_file(name, "");

    assert_int_equal(remove(path), 0);
    return path;
}

static struct sqlite_file *open_file(const char *name)
{
    struct sqlite_file *file = NEW(struct sqlite_file);

    sqlite_file_locate(file, new_folder(name));
    assert_true(sqlite_file_open(file));
    sqlite_file_begin(file);
    return file;
}

static void close_file(struct sqlite_file *file)
{
    assert_true(sqlite_file_commit(file));
    sqlite_file_close(file);
    free(file);
}

static void put_rows(struct sqlite_file *file, int64_t first_ms, int row_count, int track_count)
{
    struct history_value values[TRACK_COUNT];
    for (int i = 0; i < track_count; i++)
        values[i] = (struct history_value){"t", .value = 2.5};

    struct packed_row row = packed_row_create(first_ms, values, track_count);
    for (int i = 0; i < row_count; i++, row.time_ms += QUARTER_HOUR_MS)
        record_table_put(file, &row);
    packed_row_release(&row);
}

static void put_event(struct sqlite_file *file, int64_t time_ms, const char *kind, const char *code,
                      const char *subject)
{
    struct stored_event event = {time_ms, kind, "info", code, subject, "", "text"};

    event_table_put(file, &event, 200);
}

static void any_rows_come_back_in_order_of_time_with_the_history(void **state)
{
    (void)state;
    const char *folder = new_folder("round-trip");
    struct database *database = database_open(folder, YEAR_MS);
    database_take_in_state(database);

    struct random random = {7};
    struct seen *expected = NEW(struct seen);
    struct seen *seen = NEW(struct seen);

    char names[TRACK_COUNT][24];
    for (int i = 0; i < TRACK_COUNT; i++)
        snprintf(names[i], sizeof *names, "'; --%d", i);

    for (int row = 0; row < 80; row++) {
        int64_t time_ms = MONDAY_MS + row * QUARTER_HOUR_MS;
        if (random_below(&random, 2)) {
            database_put_history(database, "networks.old", time_ms, QUARTER_HOUR_MS, &(float){5}, 1, true);
            note_value(expected, &(struct history_value){"networks.old", time_ms, 5, true});
        }

        struct history_value values[TRACK_COUNT];
        int count = 1 + random_below(&random, TRACK_COUNT);
        for (int i = 0; i < count; i++) {
            const double choices[] = {NAN, 0, 1, -1, (float)(1e-3 * random_below(&random, 1000000000))};
            values[i] = (struct history_value){names[i], time_ms, choices[random_below(&random, 5)],
                                               random_below(&random, 2)};
            if (!isnan(values[i].value))
                note_value(expected, &values[i]);
        }
        database_put_record(database, time_ms, values, count);
    }
    database_close(database);

    struct database_health health;
    database = database_open_to_read(folder, &health);
    database_read_history(database, -FOREVER_MS, FOREVER_MS, note_value, seen);

    assert_int_equal(seen->count, expected->count);
    for (int i = 0; i < seen->count; i++) {
        assert_string_equal(seen->names[i], expected->names[i]);
        assert_int_equal(seen->values[i].time_ms, expected->values[i].time_ms);
        assert_near(seen->values[i].value, expected->values[i].value, 0);
        assert_int_equal(seen->values[i].measured, expected->values[i].measured);
    }

    database_close(database);
    free(expected);
    free(seen);
}

static void a_row_that_is_cut_short_or_has_no_layout_gives_what_it_has(void **state)
{
    (void)state;
    struct sqlite_file *file = open_file("cut");
    struct seen *seen = NEW(struct seen);

    put_rows(file, 0, 2, 3);
    sqlite_file_execute(file,
                        "UPDATE record SET data = substr(data, 1, 13); UPDATE record SET layout = 9 WHERE time_s");

    struct record_cursor cursor = record_cursor_open(file, 0, FOREVER_MS);
    record_cursor_visit(&cursor, FOREVER_MS, note_value, seen);
    record_cursor_close(&cursor);

    assert_int_equal(seen->count, 2);
    free(seen);
    close_file(file);
}

static void a_clock_that_is_years_ahead_costs_only_the_rows_that_it_adds(void **state)
{
    (void)state;
    struct sqlite_file *file = open_file("clock");

    put_rows(file, MONDAY_MS, 100, 1);
    put_event(file, MONDAY_MS, "event", "started", "");
    put_event(file, MONDAY_MS + HOUR_MS, "event", "stopped", "");
    put_rows(file, MONDAY_MS + 30 * YEAR_MS, 2, 1);
    record_table_prune(file, 100, DATABASE_MAX_BYTES);

    assert_int_equal(sqlite_file_integer(file, "SELECT count(*) FROM record"), 100);
    assert_int_equal(sqlite_file_integer(file, "SELECT min(time_s) FROM record"), MONDAY_MS / SECOND_MS + 1800);
    assert_int_equal(sqlite_file_integer(file, "SELECT count(*) FROM events"), 1);
    close_file(file);
}

static void a_large_file_loses_its_oldest_days_but_keeps_a_month(void **state)
{
    (void)state;
    struct sqlite_file *file = open_file("large");
    const char *used_pages = "SELECT page_count - freelist_count FROM pragma_page_count, pragma_freelist_count";

    put_rows(file, 0, 50 * ROWS_PER_DAY, TRACK_COUNT);
    int max_pages = sqlite_file_integer(file, used_pages) * 9 / 10;
    record_table_prune(file, 100 * ROWS_PER_DAY,
                       (int64_t)max_pages * sqlite_file_integer(file, "PRAGMA page_size"));

    assert_in_range(sqlite_file_integer(file, used_pages), max_pages * 9 / 10, max_pages);
    assert_in_range(sqlite_file_integer(file, "SELECT min(time_s) / 86400 FROM record"), 5, 7);

    record_table_prune(file, 100 * ROWS_PER_DAY, 1);
    assert_int_equal(sqlite_file_integer(file, "SELECT count(*) FROM record"), 35 * ROWS_PER_DAY);
    close_file(file);
}

static void floods_of_events_push_out_only_their_own_oldest(void **state)
{
    (void)state;
    struct sqlite_file *file = open_file("flood");

    for (int i = 0; i < 30; i++)
        put_event(file, i, "alarm", "tripped", "engine");

    for (int i = 0; i < 1000; i++) {
        char subject[24];
        snprintf(subject, sizeof subject, "asset %d", i);
        put_event(file, 100 + i, "command", "refused", subject);
        put_event(file, 100 + i, "alarm", "tripped", "pump");
        assert_true(sqlite_file_integer(file, "SELECT count(*) FROM events") <= 200);
    }

    assert_int_equal(sqlite_file_integer(file, "SELECT count(*) FROM events WHERE subject = 'engine'"), 30);
    assert_in_range(sqlite_file_integer(file, "SELECT min(time_ms) FROM events WHERE subject = 'pump'"), 1000,
                    1030);
    close_file(file);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_rows_come_back_in_order_of_time_with_the_history),
        cmocka_unit_test(a_row_that_is_cut_short_or_has_no_layout_gives_what_it_has),
        cmocka_unit_test(a_clock_that_is_years_ahead_costs_only_the_rows_that_it_adds),
        cmocka_unit_test(a_large_file_loses_its_oldest_days_but_keeps_a_month),
        cmocka_unit_test(floods_of_events_push_out_only_their_own_oldest),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
