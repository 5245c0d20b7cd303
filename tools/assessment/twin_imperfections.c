#include "tools/assessment/twin_imperfections.h"

#include <math.h>

#include "common/number.h"

/* A carrier between machines, such as steam, has no load to carry its losses. Its consumers do. */
static double consumers_loss_share(const struct evidence *evidence, int carrier)
{
    const struct balances *balances = &evidence->balances;
    const struct carrier_record *record = &balances->carriers[carrier];
    if (record->main_network != NO_INDEX || record->main_load != NO_INDEX || balances->site->carriers[carrier].dump)
        return 0;

    double surplus_sum = 0;
    double consumed_sum = 0;
    for (int i = 0; i < balances->stored->count; i++) {
        double surplus_kw = balance_surplus_kw(balances, carrier, i, evidence->drifts.extra);
        if (isnan(surplus_kw))
            continue;

        surplus_sum += surplus_kw;
        for (int machine = 0; machine < balances->site->machine_count; machine++)
            if (balances->machines[machine].main_input == carrier)
                consumed_sum -= balances->machines[machine].curve_kw[carrier][i];
    }
    return consumed_sum > 0 ? surplus_sum / consumed_sum : 0;
}

/* The share of its rating that an asset was never seen to give. */
static double unproven_share(const struct stored *stored, const double *power_kw, double rating_kw)
{
    double highest_kw = 0;

    for (int i = 0; i < stored->count; i++)
        highest_kw = fmax(highest_kw, power_kw[i]);
    return rating_kw > 0 ? fmax(0, 1 - highest_kw / rating_kw) : 0;
}

static struct imperfections machine_imperfections(const struct evidence *evidence, int machine, bool is_weak)
{
    const struct machine_record *record = &evidence->balances.machines[machine];
    struct imperfections imperfections = {0};

    if (record->main_input != NO_INDEX)
        imperfections.extra_consumption =
            evidence->drifts.extra[machine] + consumers_loss_share(evidence, record->main_input);

    if (is_weak) {
        double rating_kw = part_rating_kw(&site_unit_of(evidence->pricing.site, machine)->parts[0], false);
        double unproven = unproven_share(evidence->pricing.stored, record->output_kw, rating_kw);
        imperfections.derating = fmin(unproven, imperfections_of_preset(PRESET_AWKWARD, SIM_MACHINE).derating);
    }
    return imperfections;
}

static struct imperfections weak_storage(const struct stored *stored, const struct storage *storage)
{
    struct imperfections awkward = imperfections_of_preset(PRESET_AWKWARD, SIM_STORAGE);
    const double *discharge_kw = stored_track(stored, track_of("storages", storage->name, "discharge"))->values;

    return (struct imperfections){
        .derating = fmin(unproven_share(stored, discharge_kw, storage->max_discharge_kw), awkward.derating),
        .taper_full = awkward.taper_full,
        .taper_empty = awkward.taper_empty,
    };
}

static void add_changes(struct arena *arena, enum sim_asset_kind kind, int index,
                        struct imperfections imperfections, struct imperfection_changes *changes)
{
    for (int i = 0; i < imperfection_key_count; i++) {
        const struct imperfection_key *key = &imperfection_keys[i];
        double value = imperfections_get(&imperfections, key);

        if (value != 0)
            *ARENA_APPEND(arena, changes->items, changes->count) =
                (struct imperfection_change){kind, index, key, value};
    }
}

void twin_set_imperfections(const struct evidence *evidence, bool is_weak, struct simulation_settings *simulation)
{
    const struct site *site = evidence->pricing.site;
    const struct stored *stored = evidence->pricing.stored;
    struct imperfection_changes changes = {0};

    for (int i = 0; i < site->machine_count; i++)
        add_changes(stored->arena, SIM_MACHINE, i, machine_imperfections(evidence, i, is_weak), &changes);
    for (int i = 0; i < site->storage_count && is_weak; i++)
        add_changes(stored->arena, SIM_STORAGE, i, weak_storage(stored, &site->storages[i]), &changes);

    simulation->preset = PRESET_PERFECT;
    simulation->noise = 0;
    simulation->imperfections = changes;
}
