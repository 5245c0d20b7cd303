#include "config/design.h"

struct design design_largest(const struct study *study)
{
    struct design design = {0};

    for (int i = 0; i < study->offer_count; i++) {
        const struct offer *offer = &study->offers[i];

        design.copies[i] = offer->up_to;
        design.size[i] = 1;
        if (offer_is_integer(offer))
            design.size[i] = offer_max_size(offer);
    }
    return design;
}

/* flow = fixed + size x (described flow - fixed) */
static void resize_unit(struct arena *arena, struct unit *unit, const struct offer *offer, double size)
{
    /* Such a unit has one part with one mode. They are copied, so that the study's own curve does not change. */
    unit->parts = ARENA_COPY(arena, unit->parts, 1);
    unit->parts[0].modes = ARENA_COPY(arena, unit->parts[0].modes, 1);
    struct curve *curve = &unit->parts[0].modes[0].curve;
    int value_count = curve_value_count(curve);
    curve->kw = ARENA_COPY(arena, curve->kw, value_count);

    for (int i = 0; i < value_count; i++) {
        int flow = i % curve->flow_count;
        double fixed_kw = offer->fixed_kw[flow];
        curve->kw[i] = fixed_kw + size * (curve->kw[i] - fixed_kw);
    }
    unit->running_cost_per_h *= size;
}

static void resize_storage(struct storage *storage, double size)
{
    storage->capacity_kwh *= size;
    storage->max_charge_kw *= size;
    storage->max_discharge_kw *= size;
}

static void disconnect_network(struct network *network, const struct calendar *calendar)
{
    struct profile zero = {.given = true, .calendar = calendar};

    network->max_import = zero;
    network->max_export = zero;
}

static void apply_offer(struct arena *arena, struct site *site, const struct offer *offer, double copies,
                        double size)
{
    switch (offer->kind) {
    case OFFER_UNIT:
        if (offer_is_sized_unit(offer) && copies != 0)
            resize_unit(arena, &site->units[offer->asset], offer, size);
        break;
    case OFFER_STORAGE:
        resize_storage(&site->storages[offer->asset], copies);
        break;
    case OFFER_RENEWABLE:
        renewable_resize(arena, &site->renewables[offer->asset], copies);
        break;
    case OFFER_NETWORK:
        if (copies == 0)
            disconnect_network(&site->networks[offer->asset], &site->calendar);
        break;
    }
}

struct site *site_with_design(struct arena *arena, const struct site *study, const struct design *design)
{
    struct site *site = ARENA_COPY(arena, study, 1);
    site->arena = (struct arena){0};

    site->units = ARENA_COPY(arena, study->units, study->unit_count);
    site->storages = ARENA_COPY(arena, study->storages, study->storage_count);
    site->renewables = ARENA_COPY(arena, study->renewables, study->renewable_count);
    site->networks = ARENA_COPY(arena, study->networks, study->network_count);
    site->loads = ARENA_COPY(arena, study->loads, study->load_count);

    for (int i = 0; i < study->study.offer_count; i++)
        apply_offer(arena, site, &study->study.offers[i], design->copies[i], design->size[i]);
    return site;
}
