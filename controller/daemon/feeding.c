/* New rows for the site's columns: from a data file that has changed, or from a message. */
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "common/number.h"
#include "common/thread.h"
#include "controller/daemon/parts.h"
#include "controller/memory/members.h"

#define OVERLAY_PAST_MS (8 * DAY_MS)
enum { LOOK_EVERY_US = 1000000, MOST_OVERLAY_ROWS = 20000 };

struct watched_file {
    struct arena in_use, fresh; /* hold the rows that the site has, and those that wait for it */
    struct table table;
    struct diagnostics errors;
    uint64_t read_mark, seen_mark;
    atomic_bool waiting; /* the thread leaves the file alone until the loop has taken it */
};

struct overlay {
    struct arena arenas[2];
    struct series series[2];
    int newest;
    bool waiting;
};

struct feeding {
    const struct site *site;
    struct watched_file *files;
    struct overlay *overlays; /* by column */
    pthread_t thread;
    pthread_mutex_t lock;
    pthread_cond_t wake;
    bool closing;
};

static uint64_t file_mark(const char *path)
{
    struct stat status;
    if (!path || stat(path, &status) != 0)
        return 0;
    return (uint64_t)status.st_mtim.tv_sec * 1000000007 + (uint64_t)status.st_mtim.tv_nsec +
           (uint64_t)status.st_size * 31 + status.st_ino;
}

/* A file is read once it has stood still for one look, so not in the middle of being written. */
static void look_at(const struct data_source *source, struct watched_file *file)
{
    uint64_t mark = file_mark(source->path), before = file->seen_mark;
    file->seen_mark = mark;
    if (file->waiting || mark == file->read_mark || mark != before)
        return;
    file->read_mark = mark;
    table_read(&file->table, &file->fresh, source->path, &source->format, &file->errors);
    file->waiting = true;
}

static void *watch(void *context)
{
    struct feeding *feeding = context;
    pthread_mutex_lock(&feeding->lock);
    while (!feeding->closing) {
        if (clock_condition_wait(&feeding->wake, &feeding->lock, clock_monotonic_us() + LOOK_EVERY_US))
            continue;
        for (int i = 0; i < feeding->site->source_count; i++)
            look_at(&feeding->site->sources[i], &feeding->files[i]);
    }
    pthread_mutex_unlock(&feeding->lock);
    return NULL;
}

static void check_columns(const struct data_source *source, const struct series *columns, struct watched_file *file)
{
    for (int i = 0; i < source->column_count && !file->errors.count; i++) {
        const struct series *fresh = table_column(&file->table, columns[i].name);
        if (columns[i].used && (!fresh || fresh->fault || fresh->to_site_unit != columns[i].to_site_unit))
            diagnostics_add(&file->errors, source->path, fresh && fresh->fault ? fresh->fault_line : 1, "%s: %s",
                            columns[i].name,
                            !fresh ? "the column is gone" : (fresh->fault ? fresh->fault : "its unit has changed"));
    }
}

static void take_file(struct daemon *daemon, const struct data_source *source, struct watched_file *file)
{
    struct series *columns = daemon->site->columns + source->first_column;
    struct alarms *alarms = &daemon->core->alarms;
    const char *name = strrchr(source->path, '/') ? strrchr(source->path, '/') + 1 : source->path;
    check_columns(source, columns, file);
    alarm_set(alarms, ALARM_DATA, name, false, "%s", "");
    if (file->errors.count) {
        alarm_set(alarms, ALARM_DATA, name, true, "the old rows stay in force: %s:%d: %s", name,
                  file->errors.kept->line, file->errors.kept->cause);
    } else {
        for (int i = 0; i < source->column_count; i++) {
            const struct series *fresh = columns[i].used ? table_column(&file->table, columns[i].name) : NULL;
            if (fresh) {
                columns[i].count = fresh->count;
                columns[i].stamps_ms = fresh->stamps_ms;
                columns[i].values = fresh->values;
            }
        }
        struct arena old = file->in_use;
        file->in_use = file->fresh;
        file->fresh = old;
        event_add(alarms, LOG_INFO, "%s has changed, and is read again", name);
        core_replan(daemon->core);
    }
    arena_release(&file->fresh);
    diagnostics_release(&file->errors);
    file->fresh = (struct arena){0};
    file->errors = (struct diagnostics){0};
    file->table = (struct table){0};
    file->waiting = false;
}

/* Lays the rows over those that came before. The site goes on reading the other half until feeding_tend(). */
static void lay_over(struct overlay *overlay, const struct series *fresh, double factor, int64_t now_ms)
{
    struct arena arena = {0};
    struct series merged =
        series_merge(&arena, &overlay->series[overlay->newest], fresh, factor, now_ms - OVERLAY_PAST_MS);
    merged.count = (int)min_i64(merged.count, MOST_OVERLAY_ROWS);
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
    store_put_document(daemon->keeping.store, document, json_dumps(json, JSON_COMPACT));
    json_decref(json);
}

static void load_overlay(struct daemon *daemon, int column)
{
    struct arena arena = {0};
    json_t *json = keeping_read(daemon, arena_printf(&arena, "series/%s", daemon->site->columns[column].name));
    size_t count = json_array_size(json_object_get(json, "values"));
    int64_t *stamps_ms = ARENA_ARRAY(&arena, int64_t, count + 1);
    double *values = ARENA_ARRAY(&arena, double, count + 1);
    for (size_t i = 0; i <= count; i++)
        stamps_ms[i] = json_integer_value(json_array_get(json_object_get(json, "stamps_ms"), i));
    if (count && exact_list_read(json_object_get(json, "values"), values, count))
        lay_over(&daemon->feeding->overlays[column],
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

void feeding_take(struct daemon *daemon, const char *name, const char *bytes, size_t size)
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
    if (size > MQTT_MOST_BYTES)
        diagnostics_add(&errors, topic, 1, "it is longer than %d bytes", MQTT_MOST_BYTES);
    else if (table_parse(&table, &arena, topic, bytes, size, &source->format, &errors) &&
             (!(fresh = offered_column(&table, name)) || fresh->fault))
        diagnostics_add(&errors, topic, fresh ? fresh->fault_line : 1, "%s",
                        fresh ? fresh->fault : "it has several columns, and none has the topic's name");
    alarm_set(&daemon->core->alarms, ALARM_DATA, topic, false, "%s", "");
    if (errors.count) {
        alarm_set(&daemon->core->alarms, ALARM_DATA, topic, true, "the old rows stay in force: %s:%d: %s", topic,
                  errors.kept->line, errors.kept->cause);
    } else if (fresh) {
        struct overlay *overlay = &daemon->feeding->overlays[index];
        lay_over(overlay, fresh, column->scaled || !*fresh->unit ? 1 : fresh->to_site_unit / column->to_site_unit,
                 daemon->core->view.now_ms);
        if (daemon->keeping.store)
            save_overlay(daemon, topic, &overlay->series[overlay->newest]);
    }
    diagnostics_release(&errors);
    arena_release(&arena);
}

void feeding_tend(struct daemon *daemon)
{
    struct feeding *feeding = daemon->feeding;
    struct site *site = daemon->site;
    for (int i = 0; i < site->source_count && !daemon->planner.job; i++)
        if (feeding->files[i].waiting)
            take_file(daemon, &site->sources[i], &feeding->files[i]);
    for (int i = 0; i < site->column_count && !daemon->planner.job; i++)
        if (feeding->overlays[i].waiting) {
            const struct series *newest = &feeding->overlays[i].series[feeding->overlays[i].newest];
            site->columns[i].overlay = newest->count ? newest : NULL;
            feeding->overlays[i].waiting = false;
            core_replan(daemon->core);
        }
}

void feeding_open(struct daemon *daemon)
{
    const struct site *site = daemon->site;
    struct feeding *feeding = daemon->feeding = NEW(struct feeding);
    feeding->site = site;
    feeding->files = NEW_ARRAY(struct watched_file, site->source_count);
    feeding->overlays = NEW_ARRAY(struct overlay, site->column_count);
    for (int i = 0; i < site->source_count; i++)
        feeding->files[i].read_mark = feeding->files[i].seen_mark = file_mark(site->sources[i].path);
    for (int i = 0; i < site->column_count; i++)
        if (site->columns[i].used)
            load_overlay(daemon, i);
    pthread_mutex_init(&feeding->lock, NULL);
    clock_condition_init(&feeding->wake);
    /* On simulated time the run must repeat, and the site is shared with the simulator. */
    feeding->closing = daemon->options.hooks.before_period != NULL;
    feeding->thread = thread_start(watch, feeding);
}

void feeding_close(struct daemon *daemon)
{
    struct feeding *feeding = daemon->feeding;
    struct site *site = daemon->site;
    pthread_mutex_lock(&feeding->lock);
    feeding->closing = true;
    pthread_cond_signal(&feeding->wake);
    pthread_mutex_unlock(&feeding->lock);
    pthread_join(feeding->thread, NULL);
    for (int i = 0; i < site->source_count; i++) {
        struct watched_file *file = &feeding->files[i];
        /* The columns still point into it, so the site takes it over. */
        arena_adopt(&site->arena, &file->in_use);
        arena_release(&file->fresh);
        diagnostics_release(&file->errors);
    }
    for (int i = 0; i < site->column_count; i++) {
        if (site->columns[i].overlay) /* else a simulator may be reading it */
            site->columns[i].overlay = NULL;
        arena_release(&feeding->overlays[i].arenas[0]);
        arena_release(&feeding->overlays[i].arenas[1]);
    }
    pthread_cond_destroy(&feeding->wake);
    free(feeding->files);
    free(feeding->overlays);
    free(feeding);
}
