#include "tools/assessment/saved.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>

#include "common/draft.h"
#include "common/json.h"
#include "tools/assessment/json.h"
#include "tools/assessment/page.h"

static const char *report_path(struct arena *arena, const char *state_dir, const struct site *site,
                               struct span month, const char *extension)
{
    struct time_text name = month_text(calendar_month(&site->calendar, month.from_ms));

    return arena_printf(arena, "%s/reports/%s.%s", state_dir, name.text, extension);
}

static void write_json(const struct assessment *assessment, FILE *out)
{
    json_t *json = assessment_json(assessment);

    json_dumpf(json, out, JSON_STYLE);
    json_decref(json);
}

static bool replace_file(const char *path, const struct assessment *assessment,
                         void (*write_content)(const struct assessment *assessment, FILE *out))
{
    FILE *draft = draft_open(path);
    if (draft)
        write_content(assessment, draft);

    bool written = draft && draft_finish(draft, path);
    if (!written)
        fprintf(stderr, "rhems report: %s: %s\n", path, strerror(errno));
    return written;
}

bool saved_report_write(const char *state_dir, const struct assessment *assessment)
{
    struct arena arena = {0};
    const char *page_path = report_path(&arena, state_dir, assessment->site, assessment->asked, "html");
    const char *json_path = report_path(&arena, state_dir, assessment->site, assessment->asked, "json");
    mkdir(arena_printf(&arena, "%s/reports", state_dir), STATE_FOLDER_MODE);

    bool written = replace_file(page_path, assessment, assessment_write_html) &&
                   replace_file(json_path, assessment, write_json);
    if (written)
        fprintf(stderr, "Saved %s\n", page_path);

    arena_release(&arena);
    return written;
}

bool saved_report_is_complete(const char *state_dir, const struct site *site, struct database *database,
                              struct span month)
{
    struct span recorded = month;
    if (!database_find_record(database, &recorded.from_ms, &recorded.to_ms))
        return true;

    struct arena arena = {0};
    json_t *saved = json_load_file(report_path(&arena, state_dir, site, month, "json"), 0, NULL);
    const char *saved_end = json_string_value(json_object_get(saved, "to"));
    bool is_complete = saved_end && strcmp(saved_end, timestamp_text(recorded.to_ms).text) == 0;

    json_decref(saved);
    arena_release(&arena);
    return is_complete;
}
