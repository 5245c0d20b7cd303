#include "forecast/records.h"

#include <stdlib.h>
#include <string.h>

const char *quantity_section(const struct site *site, int quantity)
{
    return quantity < site->load_count ? "loads" : "renewables";
}

const char *quantity_name(const struct site *site, int quantity)
{
    if (quantity < site->load_count)
        return site->loads[quantity].name;
    return quantity_renewable(site, quantity)->name;
}

const struct profile *track_profile(const struct site *site, int track)
{
    int quantity_count = forecast_quantity_count(site);
    if (track >= 2 * quantity_count)
        return &site->weather[track - 2 * quantity_count];

    bool is_external = track >= quantity_count;
    int quantity = track % quantity_count;
    if (quantity < site->load_count) {
        const struct load *load = &site->loads[quantity];
        return is_external ? &load->forecast : &load->power;
    }

    const struct renewable *renewable = quantity_renewable(site, quantity);
    return is_external ? &renewable->forecast : &renewable->power;
}

const char *track_name(struct arena *arena, const struct site *site, int track)
{
    int quantity_count = forecast_quantity_count(site);
    if (track >= 2 * quantity_count)
        return arena_printf(arena, "weather.%s", weather_names[track - 2 * quantity_count]);

    int quantity = track % quantity_count;
    const char *suffix = track >= quantity_count ? ".forecast" : "";
    return arena_printf(arena, "%s.%s%s", quantity_section(site, quantity), quantity_name(site, quantity), suffix);
}

struct records records_create(const struct site *site)
{
    int count = weather_track(site, WEATHER_COUNT);

    return (struct records){.site = site, .tracks = NEW_ARRAY(struct history, count), .count = count};
}

void records_seed(struct records *records, int64_t until_ms)
{
    for (int i = 0; i < records->count; i++)
        history_seed(&records->tracks[i], track_profile(records->site, i), until_ms);
}

void records_merge(struct records *records, const struct records *old)
{
    struct arena arena = {0};
    const char **old_names = ARENA_ARRAY(&arena, const char *, old->count);
    for (int j = 0; j < old->count; j++)
        old_names[j] = track_name(&arena, old->site, j);

    for (int i = 0; i < records->count; i++) {
        const char *name = track_name(&arena, records->site, i);

        for (int j = 0; j < old->count; j++)
            if (strcmp(name, old_names[j]) == 0)
                history_merge(&records->tracks[i], &old->tracks[j]);
    }
    arena_release(&arena);
}

struct records records_copy(const struct records *records)
{
    struct records copy = records_create(records->site);

    for (int i = 0; i < records->count; i++)
        copy.tracks[i] = history_copy(&records->tracks[i]);
    return copy;
}

void records_release(struct records *records)
{
    for (int i = 0; i < records->count; i++)
        history_release(&records->tracks[i]);
    free(records->tracks);
    *records = (struct records){0};
}
