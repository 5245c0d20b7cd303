#include "controller/daemon/saved_reports.h"

#include <dirent.h>
#include <fnmatch.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "common/log.h"
#include "common/number.h"
#include "common/thread.h"
#include "common/timestamp.h"
#include "config/data/last_good.h"

#define CHECK_INTERVAL_MS MINUTE_MS

enum {
    MAX_REPORTS = 36,          /* the latest by name, which cover every month that is published */
    MAX_REPORT_BYTES = 500000, /* Parsing takes ten times as much memory. */
    MAX_DAYS = 64,             /* of one report */
    MONTH_LENGTH = sizeof "2026-03" - 1,
    DATE_LENGTH = sizeof "2026-03-09" - 1,
};

struct saved_reports {
    char folder[PATH_MAX];
    int64_t checked_ms; /* only the loop uses it */
    pthread_t thread;
    json_t *files; /* only the thread uses it: {signature, savings} by file name */

    pthread_mutex_t lock; /* guards what follows */
    pthread_cond_t changed;
    bool check_requested, closing;
    json_t *savings; /* until they are taken */
};

/* An entry without a saving of a known kind gives nothing. */
static void add_saving(json_t *savings, const char *label, const json_t *entry)
{
    const char *kind = json_string_value(json_object_get(entry, "saving_kind"));
    json_t *saving = json_object_get(entry, "saving");
    bool is_known = kind && (strcmp(kind, "predicted") == 0 || strcmp(kind, "achieved") == 0);

    if (is_known && json_is_number(saving))
        json_object_set_new(savings, label, json_pack("{sO ss}", "saving", saving, "saving_kind", kind));
}

/* Returns NULL, or else what is wrong with the file. */
static const char *read_report(const char *path, json_t *savings)
{
    struct stat status;
    if (stat(path, &status) != 0 || !S_ISREG(status.st_mode))
        return "it is not a plain file";
    if (status.st_size > MAX_REPORT_BYTES)
        return "it is larger than 500 kB";

    json_t *report = json_load_file(path, 0, NULL);
    const char *month = json_string_value(json_object_get(report, "month"));
    if (!month || strlen(month) != MONTH_LENGTH) {
        json_decref(report);
        return "it cannot be read as the JSON of a month's report";
    }
    add_saving(savings, month, report);

    const json_t *days = json_object_get(report, "days");
    for (size_t i = 0; i < json_array_size(days) && i < MAX_DAYS; i++) {
        const json_t *day = json_array_get(days, i);
        const char *date = json_string_value(json_object_get(day, "date"));
        if (date && strlen(date) == DATE_LENGTH)
            add_saving(savings, date, day);
    }

    json_decref(report);
    return NULL;
}

/* Returns a new reference to the file's entry. A file is read, and warned of, only when it has changed. */
static json_t *check_file(const struct saved_reports *reports, const char *name)
{
    char path[sizeof reports->folder + NAME_MAX + 1];
    snprintf(path, sizeof path, "%s/%s", reports->folder, name);

    json_int_t signature = (json_int_t)(file_signature(path) / 2);
    json_t *known = json_object_get(reports->files, name);
    if (known && json_integer_value(json_object_get(known, "signature")) == signature)
        return json_incref(known);

    json_t *savings = json_object();
    const char *fault = read_report(path, savings);
    if (fault)
        log_message(LOG_WARNING, "%s is ignored: %s", path, fault);

    return json_pack("{sI so}", "signature", signature, "savings", savings);
}

static int is_report(const struct dirent *entry)
{
    return fnmatch("[0-9][0-9][0-9][0-9]-[01][0-9].json", entry->d_name, 0) == 0;
}

/* Returns the savings of all reports, or NULL if no file has changed. */
static json_t *check_folder(struct saved_reports *reports)
{
    struct dirent **entries = NULL;
    int count = scandir(reports->folder, &entries, is_report, alphasort);

    json_t *files = json_object();
    for (int i = 0; i < count; i++) {
        if (i >= count - MAX_REPORTS)
            json_object_set_new(files, entries[i]->d_name, check_file(reports, entries[i]->d_name));
        free(entries[i]);
    }
    free(entries);

    bool has_changed = !json_equal(files, reports->files);
    json_decref(reports->files);
    reports->files = files;
    if (!has_changed)
        return NULL;

    /* The loop's thread gets its own copy. */
    json_t *savings = json_object();
    const char *name;
    json_t *file;
    json_object_foreach(files, name, file)
    {
        json_object_update_new(savings, json_deep_copy(json_object_get(file, "savings")));
    }
    return savings;
}

static void *run_reader(void *context)
{
    struct saved_reports *reports = context;

    pthread_mutex_lock(&reports->lock);
    while (!reports->closing) {
        if (!reports->check_requested) {
            pthread_cond_wait(&reports->changed, &reports->lock);
            continue;
        }
        reports->check_requested = false;

        pthread_mutex_unlock(&reports->lock);
        json_t *savings = check_folder(reports);
        pthread_mutex_lock(&reports->lock);

        if (savings) {
            json_decref(reports->savings);
            reports->savings = savings;
        }
    }
    pthread_mutex_unlock(&reports->lock);
    return NULL;
}

struct saved_reports *saved_reports_open(const char *state_dir)
{
    struct saved_reports *reports = NEW(struct saved_reports);

    snprintf(reports->folder, sizeof reports->folder, "%s/reports", state_dir);
    reports->checked_ms = -FOREVER_MS;
    reports->files = json_object();
    pthread_mutex_init(&reports->lock, NULL);
    pthread_cond_init(&reports->changed, NULL);

    reports->thread = thread_start(run_reader, reports);
    return reports;
}

json_t *saved_reports_take(struct saved_reports *reports, int64_t now_ms)
{
    pthread_mutex_lock(&reports->lock);
    if (llabs(now_ms - reports->checked_ms) >= CHECK_INTERVAL_MS) {
        reports->checked_ms = now_ms;
        reports->check_requested = true;
        pthread_cond_signal(&reports->changed);
    }

    json_t *savings = reports->savings;
    reports->savings = NULL;
    pthread_mutex_unlock(&reports->lock);
    return savings;
}

void saved_reports_close(struct saved_reports *reports)
{
    if (!reports)
        return;

    pthread_mutex_lock(&reports->lock);
    reports->closing = true;
    pthread_cond_signal(&reports->changed);
    pthread_mutex_unlock(&reports->lock);
    pthread_join(reports->thread, NULL);

    pthread_cond_destroy(&reports->changed);
    json_decref(reports->files);
    json_decref(reports->savings);
    free(reports);
}
