#include "tools/sim/counters.h"

#include <stddef.h>

/* A field of an asset's audit: an int64_t of milliseconds, or an int. */
struct figure {
    const char *name;
    size_t offset;
    bool is_seconds;
};

#define CARRIER(member) offsetof(struct carrier_audit, member)
#define NETWORK(member) offsetof(struct network_audit, member)
#define STORAGE(member) offsetof(struct storage_audit, member)

static const struct figure carrier_figures[] = {
    {"blackouts", CARRIER(blackouts), false},
    {"avoidable_blackouts", CARRIER(avoidable_blackouts), false},
    {"dark_s", CARRIER(dark_ms), true},
    {"hunts", CARRIER(hunts), false},
    {"hunting_s", CARRIER(hunting_ms), true},
    {"needless_sheds", CARRIER(needless_sheds), false},
    {"needless_shed_s", CARRIER(needless_shed_ms), true},
    {"outside_band_s", CARRIER(outside_band.total_ms), true},
    {"outside_band_longest_s", CARRIER(outside_band.longest_ms), true},
    {"outside_band_avoidable_s", CARRIER(outside_band.longest_avoidable_ms), true},
};

static const struct figure network_figures[] = {
    {"over_import_s", NETWORK(over_import.total_ms), true},
    {"over_import_longest_s", NETWORK(over_import.longest_ms), true},
    {"over_import_avoidable_s", NETWORK(over_import.longest_avoidable_ms), true},
    {"over_export_s", NETWORK(over_export.total_ms), true},
    {"over_export_longest_s", NETWORK(over_export.longest_ms), true},
    {"over_export_avoidable_s", NETWORK(over_export.longest_avoidable_ms), true},
};

static const struct figure storage_figures[] = {
    {"under_min_soc_s", STORAGE(under_min_soc.total_ms), true},
    {"under_min_soc_longest_s", STORAGE(under_min_soc.longest_ms), true},
    {"under_min_soc_avoidable_s", STORAGE(under_min_soc.longest_avoidable_ms), true},
    {"over_max_soc_s", STORAGE(over_max_soc.total_ms), true},
    {"over_max_soc_longest_s", STORAGE(over_max_soc.longest_ms), true},
    {"over_max_soc_avoidable_s", STORAGE(over_max_soc.longest_avoidable_ms), true},
};

enum {
    PER_CARRIER = COUNT_OF(carrier_figures),
    PER_NETWORK = COUNT_OF(network_figures),
    PER_STORAGE = COUNT_OF(storage_figures),
};

int counters_count(const struct site *site)
{
    return site->carrier_count * PER_CARRIER + site->network_count * PER_NETWORK +
           site->storage_count * PER_STORAGE;
}

static struct counter read_counter(const char *group, const char *asset, const struct figure *figure,
                                   const void *asset_audit)
{
    struct counter counter = {group, asset, figure->name, figure->is_seconds, 0};
    if (!asset_audit)
        return counter;

    const void *field = (const char *)asset_audit + figure->offset;
    if (figure->is_seconds)
        counter.value = (double)*(const int64_t *)field / SECOND_MS;
    else
        counter.value = *(const int *)field;
    return counter;
}

struct counter counter_at(const struct site *site, const struct plant_audit *audit, int index)
{
    if (index < site->carrier_count * PER_CARRIER) {
        int carrier = index / PER_CARRIER;
        return read_counter("carriers", site->carriers[carrier].name, &carrier_figures[index % PER_CARRIER],
                            audit ? &audit->carriers[carrier] : NULL);
    }

    index -= site->carrier_count * PER_CARRIER;
    if (index < site->network_count * PER_NETWORK) {
        int network = index / PER_NETWORK;
        return read_counter("networks", site->networks[network].name, &network_figures[index % PER_NETWORK],
                            audit ? &audit->networks[network] : NULL);
    }

    index -= site->network_count * PER_NETWORK;
    int storage = index / PER_STORAGE;
    return read_counter("storages", site->storages[storage].name, &storage_figures[index % PER_STORAGE],
                        audit ? &audit->storages[storage] : NULL);
}

struct counter *counters_list(struct arena *arena, const struct site *site, const struct plant_audit *audit)
{
    struct counter *counters = ARENA_ARRAY(arena, struct counter, counters_count(site));

    for (int i = 0; i < counters_count(site); i++)
        counters[i] = counter_at(site, audit, i);
    return counters;
}

static json_t *object_under(json_t *parent, const char *key)
{
    if (!json_object_get(parent, key))
        json_object_set_new(parent, key, json_object());
    return json_object_get(parent, key);
}

void counters_add_json(const struct site *site, const struct counter *counters, json_t *report)
{
    for (int i = 0; i < counters_count(site); i++) {
        const struct counter *counter = &counters[i];
        json_t *asset = object_under(object_under(report, counter->group), counter->asset);
        json_t *value = counter->is_seconds ? json_real(counter->value) : json_integer((json_int_t)counter->value);
        json_object_set_new(asset, counter->figure, value);
    }
}

const char *counters_text(struct arena *arena, const struct site *site, const struct counter *counters)
{
    const char *text = NULL;
    const char *last_asset = NULL;

    for (int i = 0; i < counters_count(site); i++) {
        const struct counter *counter = &counters[i];
        if (counter->value == 0)
            continue;

        if (!text)
            text = arena_printf(arena, "\n  %s:", counter->asset);
        else if (counter->asset != last_asset)
            text = arena_printf(arena, "%s\n  %s:", text, counter->asset);
        else
            text = arena_printf(arena, "%s,", text);

        text = arena_printf(arena, "%s %s %.10g", text, counter->figure, counter->value);
        last_asset = counter->asset;
    }
    return text ? text : " none";
}
