#include "controller/assets/asset.h"

#include "controller/assets/dump.h"
#include "controller/assets/load/load.h"
#include "controller/assets/machine/machine.h"
#include "controller/assets/network/network.h"
#include "controller/assets/renewable/renewable.h"
#include "controller/assets/storage/storage.h"

struct asset_kind {
    int count;
    const struct asset_estimator *estimator;
    const struct asset_dispatcher *dispatcher;
    const struct asset_reporter *reporter;
};

static const struct asset_estimator no_estimator = {0};
static const struct asset_reporter no_reporter = {0};

static void sort_by_response(struct arena *arena, struct asset_list *assets)
{
    int sorted = 0;

    for (enum asset_response response = 0; response < RESPONSE_COUNT; response++)
        FOR_EACH_ASSET (asset, assets)
            if (asset->dispatcher->response == response)
                *ARENA_APPEND(arena, assets->by_response, sorted) = *asset;
}

struct asset_list assets_create(struct arena *arena, struct state_estimate *estimate)
{
    const struct site *site = estimate->site;

    /* A new kind gets a row here. Networks stay last, because they take up what all the others leave. */
    const struct asset_kind kinds[] = {
        {site->machine_count, &machine_estimator, &machine_dispatcher, &machine_reporter},
        {site->storage_count, &storage_estimator, &storage_dispatcher, &storage_reporter},
        {site->renewable_count, &renewable_estimator, &renewable_dispatcher, &renewable_reporter},
        {site->carrier_count, &no_estimator, &dump_dispatcher, &no_reporter},
        {site->load_count, &load_estimator, &load_dispatcher, &load_reporter},
        {site->network_count, &network_estimator, &network_dispatcher, &network_reporter},
    };

    struct asset_list assets = {0};
    for (int k = 0; k < COUNT_OF(kinds); k++) {
        const struct asset_kind *kind = &kinds[k];
        if (kind->estimator->create)
            kind->estimator->create(estimate, arena);

        for (int i = 0; i < kind->count; i++) {
            struct asset *asset = ARENA_APPEND(arena, assets.items, assets.count);
            *asset = (struct asset){i, kind->estimator, kind->dispatcher, kind->reporter};
        }
    }

    sort_by_response(arena, &assets);
    return assets;
}
