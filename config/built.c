#include "config/built.h"

struct design design_largest(const struct study *study)
{
    struct design design = {0};
    for (int i = 0; i < study->offer_count; i++) {
        design.copies[i] = study->offers[i].up_to;
        design.size[i] = offer_is_whole(&study->offers[i]) ? offer_largest_size(&study->offers[i]) : 1;
    }
    return design;
}

static void resize_profile(struct arena *arena, struct profile *profile, double size)
{
    profile->scale *= size;
    profile->offset *= size;
    profile->rates = ARENA_COPY(arena, profile->rates, profile->rate_count);
    for (int i = 0; i < profile->rate_count; i++)
        profile->rates[i].value *= size;
}

void renewable_resize(struct arena *arena, struct renewable *renewable, double size)
{
    struct power_curve *curve = &renewable->power_curve;
    resize_profile(arena, &renewable->power, size);
    resize_profile(arena, &renewable->forecast, size);
    renewable->max_power_kw = size > 0 ? size * renewable->max_power_kw : 0;
    curve->powers_kw = ARENA_COPY(arena, curve->powers_kw, curve->count);
    for (int i = 0; i < curve->count; i++)
        curve->powers_kw[i] *= size;
}

/* flow = fixed + size x (described - fixed) */
static void resize_unit(struct arena *arena, struct unit *unit, const struct offer *offer, double size)
{
    unit->running_cost_per_h *= size;
    unit->parts = ARENA_COPY(arena, unit->parts, 1);
    unit->parts[0].modes = ARENA_COPY(arena, unit->parts[0].modes, 1);
    struct curve *curve = &unit->parts[0].modes[0].curve;
    int count = curve->table_count * curve->point_count * curve->flow_count;
    curve->kw = ARENA_COPY(arena, curve->kw, count);
    for (int i = 0; i < count; i++) {
        double fixed_kw = offer->fixed_kw[i % curve->flow_count];
        curve->kw[i] = fixed_kw + size * (curve->kw[i] - fixed_kw);
    }
}

struct site *site_resized(struct arena *arena, const struct site *study, const struct design *design)
{
    struct site *site = ARENA_COPY(arena, study, 1);
    site->arena = (struct arena){0};
    site->units = ARENA_COPY(arena, study->units, study->unit_count);
    site->storages = ARENA_COPY(arena, study->storages, study->storage_count);
    site->renewables = ARENA_COPY(arena, study->renewables, study->renewable_count);
    site->networks = ARENA_COPY(arena, study->networks, study->network_count);
    site->loads = ARENA_COPY(arena, study->loads, study->load_count);
    for (int i = 0; i < study->study.offer_count; i++) {
        const struct offer *offer = &study->study.offers[i];
        double copies = design->copies[i];
        if (offer_is_sized_unit(offer) && copies) {
            resize_unit(arena, &site->units[offer->asset], offer, design->size[i]);
        } else if (offer->kind == OFFER_RENEWABLE) {
            renewable_resize(arena, &site->renewables[offer->asset], copies);
        } else if (offer->kind == OFFER_STORAGE) {
            site->storages[offer->asset].capacity_kwh *= copies;
            site->storages[offer->asset].max_charge_kw *= copies;
            site->storages[offer->asset].max_discharge_kw *= copies;
        } else if (offer->kind == OFFER_NETWORK && !copies) {
            site->networks[offer->asset].max_import = (struct profile){.given = true, .calendar = &site->calendar};
            site->networks[offer->asset].max_export = site->networks[offer->asset].max_import;
        }
    }
    return site;
}
