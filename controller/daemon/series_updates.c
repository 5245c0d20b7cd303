#include "controller/daemon/series_updates.h"

#include <stdlib.h>

#include "common/number.h"
#include "config/columns.h"
#include "config/data/column_units.h"
#include "controller/daemon/data_files.h"
#include "controller/persist/json_fields.h"
#include "io/mqtt/mqtt.h"

/* These two bound the memory that an overlay can take, however many messages arrive. */
#define MAX_ROW_AGE_MS (8 * DAY_MS)
enum { MAX_OVERLAY_ROWS = 20000 };

struct buffer {
    struct arena arena;
    struct series series;
};

/* It is double-buffered, because the planner may be reading one buffer when a message arrives. */
struct overlay {
    struct buffer buffers[2];
    int newest;      /* the index of a buffer */
    bool is_pending; /* the site does not use the newest buffer yet */
};

struct series_updates {
    struct site *site;
    struct database *database; /* or NULL */
    struct overlay *overlays;  /* by column */
};

static const struct series *newest_rows(const struct overlay *overlay)
{
    return &overlay->buffers[overlay->newest].series;
}

static void merge_rows(struct overlay *overlay, const struct series *rows, int64_t now_ms)
{
    struct buffer merged = {0};
    merged.series = series_merge(&merged.arena, newest_rows(overlay), rows, now_ms - MAX_ROW_AGE_MS);
    merged.series.count = (int)min_i64(merged.series.count, MAX_OVERLAY_ROWS);

    /* Never write to the buffer that the site uses. */
    if (!overlay->is_pending)
        overlay->newest = 1 - overlay->newest;

    arena_release(&overlay->buffers[overlay->newest].arena);
    overlay->buffers[overlay->newest] = merged;
    overlay->is_pending = true;
}

static const char *topic_of(struct arena *arena, const struct series *column)
{
    return arena_printf(arena, SERIES_TOPIC_PREFIX "%s", column->name);
}

static void save_overlay(struct database *database, const char *topic, const struct overlay *overlay)
{
    const struct series *rows = newest_rows(overlay);

    json_t *stamps = json_array();
    for (int i = 0; i <= rows->count; i++)
        json_array_append_new(stamps, json_integer(rows->stamps_ms[i]));

    json_t *values = json_exact_list(rows->values, (size_t)rows->count);
    json_t *document = json_pack("{so so}", "stamps_ms", stamps, "values", values);
    database_put_document(database, topic, json_dumps(document, JSON_COMPACT));
    json_decref(document);
}

static void load_overlay(struct series_updates *updates, int column, int64_t now_ms)
{
    struct arena arena = {0};
    json_t *document = database_read_document(updates->database, topic_of(&arena, &updates->site->columns[column]));
    const json_t *saved_stamps = json_object_get(document, "stamps_ms");
    const json_t *saved_values = json_object_get(document, "values");
    size_t count = json_array_size(saved_values);

    int64_t *stamps_ms = ARENA_ARRAY(&arena, int64_t, count + 1);
    for (size_t i = 0; i <= count; i++)
        stamps_ms[i] = json_integer_value(json_array_get(saved_stamps, i));

    double *values = ARENA_ARRAY(&arena, double, count + 1);
    if (count > 0 && json_exact_list_read(saved_values, values, count)) {
        struct series rows = {.count = (int)count, .stamps_ms = stamps_ms, .values = values};
        merge_rows(&updates->overlays[column], &rows, now_ms);
    }

    json_decref(document);
    arena_release(&arena);
}

struct series_updates *series_updates_open(struct site *site, struct database *database, int64_t now_ms)
{
    struct series_updates *updates = NEW(struct series_updates);
    updates->site = site;
    updates->database = database;
    updates->overlays = NEW_ARRAY(struct overlay, site->column_count);

    for (int column = 0; column < site->column_count; column++) {
        if (site->columns[column].used)
            load_overlay(updates, column, now_ms);
    }
    return updates;
}

void series_updates_close(struct series_updates *updates)
{
    for (int i = 0; i < updates->site->column_count; i++) {
        /* A simulator's thread may be reading the column, so write to it only if it must change. */
        struct series *column = &updates->site->columns[i];
        if (column->overlay)
            column->overlay = NULL;

        arena_release(&updates->overlays[i].buffers[0].arena);
        arena_release(&updates->overlays[i].buffers[1].arena);
    }

    free(updates->overlays);
    free(updates);
}

/* The column of that name, or else the only numeric one. Returns NULL if there is neither. */
static const struct series *choose_column(const struct table *table, const char *name)
{
    const struct series *named = table_column(table, name);
    if (named)
        return named;

    const struct series *numeric = NULL;
    for (int i = 0; i < table->column_count; i++) {
        if (table->columns[i].is_text)
            continue;
        if (numeric)
            return NULL;

        numeric = &table->columns[i];
    }
    return numeric;
}

/* Returns the rows for the named column; NULL, with an error, if the message is invalid. */
static const struct series *parse_message(struct arena *arena, const char *topic, const char *column_name,
                                          const char *bytes, size_t size, const struct data_format *format,
                                          struct diagnostics *errors)
{
    if (size > MQTT_MAX_BYTES) {
        diagnostics_add(errors, topic, 1, "it is longer than %d bytes", MQTT_MAX_BYTES);
        return NULL;
    }

    struct table table = {0};
    if (!table_parse(&table, arena, topic, bytes, size, format, errors))
        return NULL;

    const struct series *rows = choose_column(&table, column_name);
    if (!rows) {
        diagnostics_add(errors, topic, 1, "it has several columns, and none has the topic's name");
        return NULL;
    }
    if (rows->fault) {
        diagnostics_add(errors, topic, rows->fault_line, "%s", rows->fault);
        return NULL;
    }
    return rows;
}

/* Returns the rows in the column's unit; NULL, with an error, if they have another kind of unit. */
static const struct series *conform_rows(struct arena *arena, const char *topic, const struct series *column,
                                         const struct series *rows, struct diagnostics *errors)
{
    struct series *conformed = ARENA_COPY(arena, rows, 1);
    struct conversion conversion = column_conform(arena, column, conformed);
    if (!conversion_failed(&conversion))
        return conformed;

    diagnostics_add(errors, topic, 1, "%s", conversion.error);
    return NULL;
}

void series_updates_receive(struct series_updates *updates, struct core *core, const char *column_name,
                            const char *bytes, size_t size)
{
    const struct site *site = updates->site;
    struct alarms *alarms = core_alarms(core);

    const struct series *column = site_used_column(site, column_name);
    if (!column) {
        event_add(alarms, LOG_WARNING, PLAIN_EVENT("series_refused", NULL),
                  "series/%.60s is refused: the site uses no such column", column_name);
        return;
    }

    struct arena arena = {0};
    struct diagnostics errors = {0};
    int index = (int)(column - site->columns);
    const char *topic = topic_of(&arena, column);
    const struct series *rows =
        parse_message(&arena, topic, column_name, bytes, size, &site->sources[column->source].format, &errors);
    if (rows)
        rows = conform_rows(&arena, topic, column, rows, &errors);

    data_alarm_update(alarms, topic, &errors);
    if (rows && errors.count == 0) {
        merge_rows(&updates->overlays[index], rows, core_now_ms(core));
        if (updates->database)
            save_overlay(updates->database, topic, &updates->overlays[index]);
    }

    diagnostics_release(&errors);
    arena_release(&arena);
}

void series_updates_apply(struct series_updates *updates, struct core *core)
{
    for (int column = 0; column < updates->site->column_count; column++) {
        struct overlay *overlay = &updates->overlays[column];
        if (!overlay->is_pending)
            continue;

        const struct series *rows = newest_rows(overlay);
        updates->site->columns[column].overlay = rows->count > 0 ? rows : NULL;
        overlay->is_pending = false;
        core_replan(core);
    }
}
