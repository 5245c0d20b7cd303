#include "io/database/saved_state.h"

#include <fcntl.h>
#include <stdio.h>
#include <unistd.h>

enum { MARKER_MODE = 0640 };

struct marker_path {
    char text[PATH_MAX + 32];
};

static struct marker_path marker_path(const struct sqlite_file *file)
{
    struct marker_path path;

    snprintf(path.text, sizeof path.text, "%s/control-suspended", file->folder);
    return path;
}

static bool has_marker(const struct sqlite_file *file)
{
    return access(marker_path(file).text, F_OK) == 0;
}

void saved_state_set_marker(const struct sqlite_file *file, bool control_suspended)
{
    if (has_marker(file) == control_suspended)
        return;

    if (control_suspended) {
        int marker = open(marker_path(file).text, O_WRONLY | O_CREAT | O_CLOEXEC, MARKER_MODE);
        if (marker >= 0)
            close(marker);
    } else {
        unlink(marker_path(file).text);
    }

    /* The change must survive a power cut. */
    int folder = open(file->folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (folder >= 0) {
        fsync(folder);
        close(folder);
    }
}

/* NULL if the open file has no state, or on a failure. */
static json_t *select_state(struct sqlite_file *file)
{
    sqlite3_stmt *query = sqlite_file_prepare(file, "SELECT body FROM documents WHERE name = '" STATE_DOCUMENT "'");

    json_t *state = NULL;
    if (sqlite_file_step(file, query)) {
        state = json_loads((const char *)sqlite3_column_text(query, 0), 0, NULL);
        if (!state)
            sqlite_file_fail(file, SQLITE_MISMATCH, "the state in it is not valid JSON");
    }

    sqlite3_finalize(query);
    return state;
}

/* Reads a closed file without writing to it. */
static json_t *read_state(struct sqlite_file *file)
{
    if (!sqlite_file_open_to_read(file))
        return NULL;

    json_t *state = select_state(file);
    sqlite_file_close(file);
    return state;
}

static json_t *rescue_state(const char *damaged_path)
{
    struct sqlite_file damaged = {0};

    snprintf(damaged.path, sizeof damaged.path, "%s", damaged_path);
    return read_state(&damaged);
}

bool saved_state_load(struct sqlite_file *file, struct saved_document *state)
{
    bool is_first_start = sqlite_file_is_absent(file);
    bool is_writable = sqlite_file_open(file);
    *state = (struct saved_document){.control_suspended = has_marker(file)};

    if (is_first_start)
        return true;

    if (file->health.set_aside[0] != '\0') {
        state->json = rescue_state(file->health.set_aside);
        return true;
    }

    state->json = is_writable ? select_state(file) : read_state(file);
    if (file->error)
        sqlite_file_close(file);
    return !file->error;
}
