/* Reads a data file again once it has changed. */
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "common/thread.h"
#include "controller/daemon/parts.h"

enum { LOOK_EVERY_US = 1000000 };

struct watched_file {
    struct arena in_use, fresh; /* hold the rows that the site has, and those that wait for it */
    struct table table;
    struct diagnostics errors;
    uint64_t read_mark, seen_mark;
    atomic_bool waiting; /* the thread leaves the file alone until the loop has taken it */
};

struct data_files {
    const struct site *site;
    struct watched_file *files;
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
    struct data_files *watcher = context;
    pthread_mutex_lock(&watcher->lock);
    while (!watcher->closing) {
        if (clock_condition_wait(&watcher->wake, &watcher->lock, clock_monotonic_us() + LOOK_EVERY_US))
            continue;
        for (int i = 0; i < watcher->site->source_count; i++)
            look_at(&watcher->site->sources[i], &watcher->files[i]);
    }
    pthread_mutex_unlock(&watcher->lock);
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

void data_files_tend(struct daemon *daemon)
{
    for (int i = 0; i < daemon->site->source_count && !daemon->planner.job; i++)
        if (daemon->data_files->files[i].waiting)
            take_file(daemon, &daemon->site->sources[i], &daemon->data_files->files[i]);
}

void data_files_open(struct daemon *daemon)
{
    const struct site *site = daemon->site;
    struct data_files *watcher = daemon->data_files = NEW(struct data_files);
    watcher->site = site;
    watcher->files = NEW_ARRAY(struct watched_file, site->source_count);
    for (int i = 0; i < site->source_count; i++)
        watcher->files[i].read_mark = watcher->files[i].seen_mark = file_mark(site->sources[i].path);
    pthread_mutex_init(&watcher->lock, NULL);
    clock_condition_init(&watcher->wake);
    /* On simulated time the run must repeat, and the site is shared with the simulator. */
    watcher->closing = daemon->options.hooks.before_period != NULL;
    watcher->thread = thread_start(watch, watcher);
}

void data_files_close(struct daemon *daemon)
{
    struct data_files *watcher = daemon->data_files;
    pthread_mutex_lock(&watcher->lock);
    watcher->closing = true;
    pthread_cond_signal(&watcher->wake);
    pthread_mutex_unlock(&watcher->lock);
    pthread_join(watcher->thread, NULL);
    for (struct watched_file *file = watcher->files; file < watcher->files + daemon->site->source_count; file++) {
        /* The columns still point into it, so the site takes it over. */
        arena_adopt(&daemon->site->arena, &file->in_use);
        arena_release(&file->fresh);
        diagnostics_release(&file->errors);
    }
    pthread_cond_destroy(&watcher->wake);
    free(watcher->files);
    free(watcher);
}
