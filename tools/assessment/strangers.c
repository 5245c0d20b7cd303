#include "tools/assessment/strangers.h"

#include <string.h>

#include "common/number.h"

enum section { NETWORKS, LOADS, RENEWABLES, STORAGES, MACHINES };

/* Every asset that is heard has this track. */
static const struct {
    const char *prefix, *suffix;
} main_tracks[] = {
    [NETWORKS] = {"networks.", ".import"},    [LOADS] = {"loads.", ".power"},
    [RENEWABLES] = {"renewables.", ".power"}, [STORAGES] = {"storages.", ".soc"},
    [MACHINES] = {"machines.", ".running"},
};

/* NULL if the track is not the main one of an asset in this section. */
static const char *asset_of_track(struct arena *arena, const char *track, enum section section)
{
    const char *prefix = main_tracks[section].prefix;
    const char *suffix = main_tracks[section].suffix;
    int length = (int)strlen(track) - (int)strlen(prefix) - (int)strlen(suffix);
    if (length <= 0 || strncmp(track, prefix, strlen(prefix)) != 0)
        return NULL;

    const char *name = track + strlen(prefix);
    return strcmp(name + length, suffix) == 0 ? arena_printf(arena, "%.*s", length, name) : NULL;
}

static bool site_has(const struct site *site, enum section section, const char *name)
{
    bool has = false;

    for (int i = 0; section == NETWORKS && i < site->network_count; i++)
        has |= strcmp(site->networks[i].name, name) == 0;
    for (int i = 0; section == LOADS && i < site->load_count; i++)
        has |= strcmp(site->loads[i].name, name) == 0;
    for (int i = 0; section == RENEWABLES && i < site->renewable_count; i++)
        has |= strcmp(site->renewables[i].name, name) == 0;
    for (int i = 0; section == STORAGES && i < site->storage_count; i++)
        has |= strcmp(site->storages[i].name, name) == 0;
    for (int i = 0; section == MACHINES && i < site->machine_count; i++)
        has |= strcmp(site->machines[i].name, name) == 0;
    return has;
}

const char *stranger_in_record(const struct site *site, const struct stored *stored, struct span span)
{
    for (int i = 0; i < stored->track_count; i++) {
        const struct stored_track *track = &stored->tracks[i];

        for (int section = 0; section < COUNT_OF(main_tracks); section++) {
            const char *name = asset_of_track(stored->arena, track->name, section);
            if (name && !site_has(site, section, name) && stored_count_values(stored, track->values, span) > 0)
                return name;
        }
    }
    return NULL;
}
