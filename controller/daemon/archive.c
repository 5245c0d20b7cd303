#include "controller/daemon/archive.h"

#include <math.h>
#include <string.h>

#include "common/number.h"

struct loader {
    struct records *records;
    const char **names;
    int next; /* each quarter hour lists the tracks in the same order, so the search begins here */
};

static void load_value(void *context, const struct stored_value *value)
{
    struct loader *loader = context;
    int count = loader->records->count;
    for (int tried = 0; tried < count; tried++) {
        int track = loader->next;
        loader->next = (track + 1) % count;
        if (strcmp(loader->names[track], value->track) != 0)
            continue;
        struct history *history = &loader->records->tracks[track];
        int64_t bin_ms = floor_to(value->time_ms, HISTORY_BIN_MS);
        if (value->measured || isnan(history_mean(history, bin_ms, bin_ms + HISTORY_BIN_MS)))
            history_set(history, bin_ms, value->value);
        return;
    }
}

void archive_load(struct database *store, struct records *records, int64_t until_ms)
{
    struct arena arena = {0};
    struct loader loader = {records, ARENA_ARRAY(&arena, const char *, records->count), 0};
    for (int i = 0; i < records->count; i++)
        loader.names[i] = track_name(&arena, records->site, i);
    database_read_history(store, until_ms - ARCHIVE_KEEP_MS + DAY_MS, floor_to(until_ms, HISTORY_BIN_MS),
                          load_value, &loader);
    arena_release(&arena);
}

void archive_seed(struct database *store, const struct records *records)
{
    struct arena arena = {0};
    for (int i = 0; i < records->count; i++) {
        const struct history *history = &records->tracks[i];
        database_put_history(store, track_name(&arena, records->site, i), history->first_ms, HISTORY_BIN_MS,
                             history->means_kw, history->count, false);
    }
    arena_release(&arena);
}

void archive_bin(struct database *store, const struct records *records, int64_t bin_ms)
{
    struct arena arena = {0};
    for (int i = 0; i < records->count; i++) {
        float mean = (float)history_mean(&records->tracks[i], bin_ms, bin_ms + HISTORY_BIN_MS);
        database_put_history(store, track_name(&arena, records->site, i), bin_ms, HISTORY_BIN_MS, &mean,
                             !isnan(mean), true);
    }
    arena_release(&arena);
}
