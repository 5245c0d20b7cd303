#include "controller/daemon/data_files.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

#include "common/clock.h"
#include "common/thread.h"
#include "config/awaited.h"
#include "config/columns.h"
#include "config/data/column_units.h"
#include "config/data/last_good.h"
#include "config/data/replacement.h"

enum { CHECK_INTERVAL_US = 1000000 };

struct watched_file {
    uint64_t seen_signature;   /* at the last check */
    uint64_t read_signature;   /* when it was last read */
    struct arena active_arena; /* holds the rows that the site uses */
    bool ends_in_mid_line;     /* as the file did that those rows are from */

    const char *copy_path;  /* of its last good copy; NULL: none is kept */
    atomic_bool needs_copy; /* What was last read is good. */

    /* The thread fills in the result of a read and sets `is_pending`. The result is then the loop's, until the loop
     * clears the flag. */
    atomic_bool is_pending;
    struct arena pending_arena;
    struct table table;
    struct diagnostics errors;
};

struct data_files {
    struct site *site;
    struct watched_file *watched; /* by data source */
    struct arena paths_arena;
    struct arena joined_arena; /* holds the rows of columns that several files continue */
    bool has_reported_faults;  /* those that the site was loaded with */

    pthread_t thread;
    pthread_mutex_t lock;
    pthread_cond_t wake;
    bool stop_watching;
};

/* Whether the site was loaded without the file, or without a column of it. */
static bool is_awaited(const struct data_source *source)
{
    return source->fault && !source->uses_copy;
}

static void read_if_changed(const struct site *site, const struct data_source *source, struct watched_file *file)
{
    /* A file that changed since the last check may still be half written. */
    uint64_t signature = file_signature(source->path);
    bool is_stable = signature == file->seen_signature;
    file->seen_signature = signature;

    if (file->is_pending || !is_stable || signature == file->read_signature)
        return;

    file->read_signature = signature;
    file->needs_copy = false;
    bool is_good = table_read(&file->table, &file->pending_arena, source->path, &source->format, &file->errors) &&
                   (!is_awaited(source) || table_has_values(&file->table, &file->errors));

    /* Loading the site again must not put an edit in force that nobody has asked for. */
    if (is_good && is_awaited(source) && file_signature(site->path) != site->signature)
        diagnostics_add(&file->errors, source->path, 0,
                        "it has come, but the site file has changed too; reload that");
    file->is_pending = true;
}

static void save_copies(struct data_files *files)
{
    for (int i = 0; i < files->site->source_count; i++) {
        struct watched_file *file = &files->watched[i];
        bool needs_copy = atomic_exchange(&file->needs_copy, false);

        if (needs_copy && file->copy_path)
            last_good_save(files->site->sources[i].path, file->read_signature, file->copy_path);
    }
}

static void *watch_files(void *context)
{
    struct data_files *files = context;

    pthread_mutex_lock(&files->lock);
    while (!files->stop_watching) {
        save_copies(files);

        bool woken = clock_condition_wait(&files->wake, &files->lock, clock_monotonic_us() + CHECK_INTERVAL_US);
        if (woken)
            continue;

        for (int i = 0; i < files->site->source_count; i++)
            read_if_changed(files->site, &files->site->sources[i], &files->watched[i]);
    }
    pthread_mutex_unlock(&files->lock);

    return NULL;
}

struct data_files *data_files_open(struct site *site, bool watch, const char *state_dir)
{
    struct data_files *files = NEW(struct data_files);
    files->site = site;
    files->watched = NEW_ARRAY(struct watched_file, site->source_count);

    for (int i = 0; i < site->source_count; i++) {
        const struct data_source *source = &site->sources[i];
        struct watched_file *file = &files->watched[i];
        if (!source->path)
            continue;

        /* A file that lost against its copy is read again, because it may lack only what the site does not use. */
        file->seen_signature = source->signature;
        file->read_signature = source->uses_copy ? 0 : source->signature;
        file->ends_in_mid_line = source->ends_in_mid_line;
        file->needs_copy = !source->fault;
        if (state_dir)
            file->copy_path = last_good_path(&files->paths_arena, state_dir, source->listed_path);
    }

    pthread_mutex_init(&files->lock, NULL);
    clock_condition_init(&files->wake);
    files->stop_watching = !watch;
    files->thread = thread_start(watch_files, files);
    return files;
}

void data_files_close(struct data_files *files)
{
    pthread_mutex_lock(&files->lock);
    files->stop_watching = true;
    pthread_cond_signal(&files->wake);
    pthread_mutex_unlock(&files->lock);
    pthread_join(files->thread, NULL);

    for (int i = 0; i < files->site->source_count; i++) {
        /* The site's columns still point into the active arena, so the site takes it over. */
        struct watched_file *file = &files->watched[i];
        arena_adopt(&files->site->arena, &file->active_arena);
        arena_release(&file->pending_arena);
        diagnostics_release(&file->errors);
    }

    arena_adopt(&files->site->arena, &files->joined_arena);
    arena_release(&files->paths_arena);
    pthread_cond_destroy(&files->wake);
    free(files->watched);
    free(files);
}

/* Where the rows that one file gives to a column are kept. NULL if the site does not use them. */
static struct series *rows_in_use(struct series *column)
{
    if (column->own_rows)
        return column->own_rows;

    bool is_part_in_use = column->continues && column->continues->used && !column->fault;
    return column->used || is_part_in_use ? column : NULL;
}

/* Returns the new rows of one of the file's columns, in its old unit. Returns NULL after an error. */
static const struct series *find_update(struct series *column, struct watched_file *file, int64_t now_ms)
{
    /* Fewer rows than before are no fault, as long as they reach into the future and do not look cut off. */
    bool may_be_cut_off = file->table.ends_in_mid_line && !file->ends_in_mid_line;
    struct series *found =
        replacement_find(&file->table, rows_in_use(column), may_be_cut_off ? FOREVER_MS : now_ms, &file->errors);
    if (!found)
        return NULL;

    struct series *rows = ARENA_COPY(&file->pending_arena, found, 1);
    struct conversion conversion =
        column_conform(&file->pending_arena, column->continues ? column->continues : column, rows);
    if (!conversion_failed(&conversion))
        return rows;

    diagnostics_add(&file->errors, rows->file, 1, "%s: its unit has changed: %s", column->name, conversion.error);
    return NULL;
}

/* Replaces the rows of all the file's columns that the site uses, or else adds an error and replaces none. */
static void replace_rows(struct data_files *files, int index, int64_t now_ms)
{
    const struct data_source *source = &files->site->sources[index];
    struct watched_file *file = &files->watched[index];
    struct series *columns = files->site->columns + source->first_column;
    const struct series *updates[TABLE_MAX_COLUMNS] = {0};

    for (int i = 0; i < source->column_count && file->errors.count == 0; i++) {
        if (rows_in_use(&columns[i]))
            updates[i] = find_update(&columns[i], file, now_ms);
    }
    if (file->errors.count > 0)
        return;

    for (int i = 0; i < source->column_count; i++) {
        if (updates[i])
            series_take_rows(rows_in_use(&columns[i]), updates[i]);
    }

    arena_release(&files->joined_arena);
    site_rejoin_columns(files->site, &files->joined_arena);

    arena_release(&file->active_arena);
    arena_adopt(&file->active_arena, &file->pending_arena);
    file->ends_in_mid_line = file->table.ends_in_mid_line;
    file->needs_copy = true;
}

/* Hands the file back to the thread. */
static void clear_pending(struct watched_file *file)
{
    arena_release(&file->pending_arena);
    diagnostics_release(&file->errors);

    file->pending_arena = (struct arena){0};
    file->errors = (struct diagnostics){0};
    file->table = (struct table){0};
    file->is_pending = false;
}

static const char *file_name_of(const char *path)
{
    const char *last_slash = strrchr(path, '/');
    return last_slash ? last_slash + 1 : path;
}

void data_alarm_update(struct alarms *alarms, const char *source_name, const struct diagnostics *errors)
{
    /* An active alarm keeps its message, so it is cleared first even if there is a new error. */
    alarm_clear(alarms, ALARM_DATA, source_name);
    if (errors->count == 0)
        return;

    const struct diagnostic *first = &errors->kept[0];
    alarm_set(alarms, ALARM_DATA, source_name, true, "the old rows stay in force: %s:%d: %s", source_name,
              first->line, first->cause);
}

/* The message has the whole path, so that a slip in it can be seen. */
static void report_unused_file(const struct site *site, const struct data_source *source, int line,
                               const char *cause, struct alarms *alarms)
{
    const char *name = file_name_of(source->path);
    const char *effect = "rhems runs without it";
    if (source->uses_copy)
        effect = "its last good copy is used";
    else if (site_awaits_vital_rows(site))
        effect = "nothing is written to the plant";

    alarm_clear(alarms, ALARM_DATA, name);
    alarm_set(alarms, ALARM_DATA, name, true, "%s: %s:%d: %s", effect, source->path, line, cause);
}

/* Returns true if the site must be loaded again. */
static bool apply_file(struct data_files *files, int index, struct core *core)
{
    const struct data_source *source = &files->site->sources[index];
    struct watched_file *file = &files->watched[index];
    struct alarms *alarms = core_alarms(core);
    const char *name = file_name_of(source->path);

    if (is_awaited(source) && file->errors.count > 0) {
        report_unused_file(files->site, source, file->errors.kept[0].line, file->errors.kept[0].cause, alarms);
        return false;
    }
    if (is_awaited(source)) {
        event_add(alarms, LOG_INFO, PLAIN_EVENT("data_changed", name), "%s has come, so the site is loaded again",
                  name);
        return true;
    }

    replace_rows(files, index, core_now_ms(core));
    data_alarm_update(alarms, name, &file->errors);
    if (file->errors.count > 0)
        return false;

    event_add(alarms, LOG_INFO, PLAIN_EVENT("data_changed", name), "%s has changed, and is read again", name);
    for (int i = 0; i < file->table.warning_count; i++)
        event_add(alarms, LOG_INFO, PLAIN_EVENT("data_warning", name), "%s:%d: %s", name,
                  file->table.warnings[i].line, file->table.warnings[i].cause);
    core_replan(core);
    return false;
}

bool data_files_apply(struct data_files *files, struct core *core)
{
    bool needs_reload = false;

    for (int i = 0; i < files->site->source_count; i++) {
        const struct data_source *source = &files->site->sources[i];
        if (source->fault && !files->has_reported_faults)
            report_unused_file(files->site, source, source->fault_line, source->fault, core_alarms(core));

        if (files->watched[i].is_pending) {
            needs_reload |= apply_file(files, i, core);
            clear_pending(&files->watched[i]);
        }
    }

    files->has_reported_faults = true;
    return needs_reload;
}
