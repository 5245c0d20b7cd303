#include "controller/daemon/archive.h"

#include <math.h>
#include <string.h>

#include "common/number.h"

struct loader {
    struct records *records;
    const char **track_names;
    int next_track; /* every bin lists the tracks in the same order, so a search begins here */
};

/* Returns -1 if the site no longer has a track of this name. */
static int find_track(struct loader *loader, const char *name)
{
    int track_count = loader->records->count;

    for (int tried = 0; tried < track_count; tried++) {
        int track = loader->next_track;
        loader->next_track = (track + 1) % track_count;
        if (strcmp(loader->track_names[track], name) == 0)
            return track;
    }
    return -1;
}

static void load_value(void *context, const struct history_value *saved)
{
    struct loader *loader = context;
    int track = find_track(loader, saved->track);
    if (track < 0)
        return;

    struct history *history = &loader->records->tracks[track];
    int64_t bin_ms = floor_to(saved->time_ms, HISTORY_BIN_MS);
    if (saved->measured || isnan(history_mean(history, bin_ms, bin_ms + HISTORY_BIN_MS)))
        history_set(history, bin_ms, saved->value);
}

void archive_load(struct database *database, struct records *records, int64_t until_ms)
{
    struct arena arena = {0};
    struct loader loader = {.records = records, .track_names = ARENA_ARRAY(&arena, const char *, records->count)};
    for (int track = 0; track < records->count; track++)
        loader.track_names[track] = track_name(&arena, records->site, track);

    int64_t from_ms = until_ms - ARCHIVE_KEEP_MS + DAY_MS;
    int64_t to_ms = floor_to(until_ms, HISTORY_BIN_MS);
    database_read_forecast_history(database, from_ms, to_ms, load_value, &loader);

    arena_release(&arena);
}

void archive_seed(struct database *database, const struct records *records)
{
    struct arena arena = {0};

    for (int track = 0; track < records->count; track++) {
        const char *name = track_name(&arena, records->site, track);
        const struct history *history = &records->tracks[track];
        database_put_history(database, name, history->first_ms, HISTORY_BIN_MS, history->means_kw, history->count,
                             false);
    }

    arena_release(&arena);
}

void archive_save_bin(struct database *database, const struct records *records, int64_t bin_ms)
{
    struct arena arena = {0};

    for (int track = 0; track < records->count; track++) {
        const char *name = track_name(&arena, records->site, track);
        float mean = (float)history_mean(&records->tracks[track], bin_ms, bin_ms + HISTORY_BIN_MS);
        int value_count = isnan(mean) ? 0 : 1;
        database_put_history(database, name, bin_ms, HISTORY_BIN_MS, &mean, value_count, true);
    }

    arena_release(&arena);
}
