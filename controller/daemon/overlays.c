/* Rows that come in messages, laid over the site's columns and stored. */
#include <stdlib.h>

#include "common/number.h"
#include "controller/daemon/parts.h"
#include "controller/persist/members.h"

#define OVERLAY_PAST_MS (8 * DAY_MS)
enum { MAX_OVERLAY_ROWS = 20000 };

struct overlay {
    struct arena arenas[2];
    struct series series[2];
    int newest;
    bool waiting;
};

/* Lays the rows over those that came before. The site goes on reading the other half until overlays_tend(). */
static void lay_over(struct overlay *overlay, const struct series *fresh, double factor, int64_t now_ms)
{
    struct arena arena = {0};
    struct series merged =
        series_merge(&arena, &overlay->series[overlay->newest], fresh, factor, now_ms - OVERLAY_PAST_MS);
    merged.count = (int)min_i64(merged.count, MAX_OVERLAY_ROWS);
    overlay->newest ^= !overlay->waiting;
    arena_release(&overlay->arenas[overlay->newest]);
    overlay->arenas[overlay->newest] = arena;
    overlay->series[overlay->newest] = merged;
    overlay->waiting = true;
}

static void save_overlay(struct daemon *daemon, const char *document, const struct series *series)
{
    json_t *stamps = json_array();
    for (int i = 0; i <= series->count; i++)
        json_array_append_new(stamps, json_integer(series->stamps_ms[i]));
    json_t *json =
        json_pack("{so so}", "stamps_ms", stamps, "values", exact_list(series->values, (size_t)series->count));
    database_put_document(daemon->keeping.store, document, json_dumps(json, JSON_COMPACT));
    json_decref(json);
}

static void load_overlay(struct daemon *daemon, int column)
{
    struct arena arena = {0};
    json_t *json = database_read_document(daemon->keeping.store,
                                          arena_printf(&arena, "series/%s", daemon->site->columns[column].name));
    size_t count = json_array_size(json_object_get(json, "values"));
    int64_t *stamps_ms = ARENA_ARRAY(&arena, int64_t, count + 1);
    double *values = ARENA_ARRAY(&arena, double, count + 1);
    for (size_t i = 0; i <= count; i++)
        stamps_ms[i] = json_integer_value(json_array_get(json_object_get(json, "stamps_ms"), i));
    if (count && exact_list_read(json_object_get(json, "values"), values, count))
        lay_over(&daemon->overlays[column],
                 &(struct series){.count = (int)count, .stamps_ms = stamps_ms, .values = values}, 1,
                 daemon_now_ms(daemon));
    json_decref(json);
    arena_release(&arena);
}

/* The column of that name, or else the only one with numbers. */
static const struct series *offered_column(const struct table *table, const char *name)
{
    const struct series *only = table_column(table, name);
    int count = 0;
    if (only)
        return only;
    for (int i = 0; i < table->column_count; i++) {
        count += !table->columns[i].is_text;
        only = table->columns[i].is_text ? only : &table->columns[i];
    }
    return count == 1 ? only : NULL;
}

void overlays_take(struct daemon *daemon, const char *name, const char *bytes, size_t size)
{
    const struct site *site = daemon->site;
    const struct series *column = table_column(&(struct table){site->columns, site->column_count, false}, name),
                        *fresh = NULL;
    if (!column || !column->used) {
        event_add(&daemon->core->alarms, LOG_WARNING, "series/%.60s is refused: the site uses no such column",
                  name);
        return;
    }
    int index = (int)(column - site->columns);
    const struct data_source *source = site->sources;
    while (index >= source->first_column + source->column_count)
        source++;
    struct arena arena = {0};
    struct diagnostics errors = {0};
    struct table table = {0};
    const char *topic = arena_printf(&arena, "series/%s", column->name);
    if (size > MQTT_MAX_BYTES)
        diagnostics_add(&errors, topic, 1, "it is longer than %d bytes", MQTT_MAX_BYTES);
    else if (table_parse(&table, &arena, topic, bytes, size, &source->format, &errors) &&
             (!(fresh = offered_column(&table, name)) || fresh->fault))
        diagnostics_add(&errors, topic, fresh ? fresh->fault_line : 1, "%s",
                        fresh ? fresh->fault : "it has several columns, and none has the topic's name");
    alarm_set(&daemon->core->alarms, ALARM_DATA, topic, false, "%s", "");
    if (errors.count) {
        alarm_set(&daemon->core->alarms, ALARM_DATA, topic, true, "the old rows stay in force: %s:%d: %s", topic,
                  errors.kept->line, errors.kept->cause);
    } else if (fresh) {
        struct overlay *overlay = &daemon->overlays[index];
        lay_over(overlay, fresh, column->scaled || !*fresh->unit ? 1 : fresh->to_site_unit / column->to_site_unit,
                 daemon->core->view.now_ms);
        if (daemon->keeping.store)
            save_overlay(daemon, topic, &overlay->series[overlay->newest]);
    }
    diagnostics_release(&errors);
    arena_release(&arena);
}

void overlays_tend(struct daemon *daemon)
{
    for (int i = 0; i < daemon->site->column_count && !daemon->planner.job; i++) {
        struct overlay *overlay = &daemon->overlays[i];
        if (!overlay->waiting)
            continue;
        const struct series *newest = &overlay->series[overlay->newest];
        daemon->site->columns[i].overlay = newest->count ? newest : NULL;
        overlay->waiting = false;
        core_replan(daemon->core);
    }
}

void overlays_open(struct daemon *daemon)
{
    daemon->overlays = NEW_ARRAY(struct overlay, daemon->site->column_count);
    for (int i = 0; i < daemon->site->column_count; i++)
        if (daemon->site->columns[i].used)
            load_overlay(daemon, i);
}

void overlays_close(struct daemon *daemon)
{
    for (int i = 0; i < daemon->site->column_count; i++) {
        if (daemon->site->columns[i].overlay) /* else a simulator may be reading it */
            daemon->site->columns[i].overlay = NULL;
        arena_release(&daemon->overlays[i].arenas[0]);
        arena_release(&daemon->overlays[i].arenas[1]);
    }
    free(daemon->overlays);
}
