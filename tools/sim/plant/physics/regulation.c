#include "tools/sim/plant/physics/regulation.h"

#include "tools/sim/plant/physics/storage.h"

#define SETTLED_KW 1e-7

/* Self-regulating plant restores a header with this time constant. It is longer than any step. */
#define RESTORE_MS (90 * SECOND_MS)

/* An overloaded forming source delivers this share of its rating beyond its limits, until its protection trips. */
#define OVERLOAD_SHARE 0.5

enum role { SELF_REGULATING = 1, PASSIVE_STORAGE = 2, PASSIVE_CONVERTER = 4, FORMING = 8 };

/* One asset that takes part. Each power is what it adds to its scheduled power. */
struct sim_regulator {
    unsigned roles;
    double weight_kw;
    double min_kw, max_kw;
    double overload_min_kw, overload_max_kw;
    double share_kw;
    double *balancing_kw; /* the asset's own, which holds the share of the last pass */
};

struct regulators {
    struct sim_regulator *items;
    int count;
};

void sim_regulation_init(struct plant *plant)
{
    const struct site *site = plant->site;

    for (int i = 0; i < site->machine_count; i++) {
        const struct unit *unit = site_unit_of(site, i);
        struct sim_carrier *carrier = &plant->carriers[sim_main_carrier(plant, i)];
        if (unit->forms_grid)
            carrier->has_formers = true;
        if (unit->forms_grid || unit->self_regulating)
            plant->has_regulators = true;
    }

    for (int i = 0; i < site->storage_count; i++) {
        const struct storage *storage = &site->storages[i];
        if (storage->forms_grid)
            plant->carriers[storage->carrier].has_formers = true;
        if (storage->forms_grid || storage->passive)
            plant->has_regulators = true;
    }

    plant->regulators = ARENA_ARRAY(&plant->arena, struct sim_regulator, site->machine_count + site->storage_count);
}

void sim_regulation_reset(struct plant *plant)
{
    for (int i = 0; i < plant->site->machine_count; i++)
        plant->machines[i].balancing_kw = 0;
    for (int i = 0; i < plant->site->storage_count; i++)
        plant->storages[i].balancing_kw = 0;
}

static struct sim_regulator machine_regulator(struct plant *plant, int index, bool is_island)
{
    const struct unit *unit = site_unit_of(plant->site, index);
    struct sim_machine *machine = &plant->machines[index];
    struct sim_regulator regulator = {
        .weight_kw = machine->parts[0].rating_kw,
        .min_kw = -machine->scheduled_kw,
        .max_kw = machine->available_kw - machine->scheduled_kw,
        .balancing_kw = &machine->balancing_kw,
    };
    regulator.overload_min_kw = regulator.min_kw;
    regulator.overload_max_kw = regulator.max_kw + OVERLOAD_SHARE * regulator.weight_kw;

    if (unit->self_regulating) {
        regulator.roles = unit->passive ? PASSIVE_CONVERTER : SELF_REGULATING;
        regulator.weight_kw = machine->available_kw;
    }
    if (unit->forms_grid && is_island)
        regulator.roles |= FORMING;
    return regulator;
}

static struct sim_regulator storage_regulator(struct plant *plant, int index, bool is_island, int64_t step_ms)
{
    const struct storage *storage = &plant->site->storages[index];
    struct sim_storage *state = &plant->storages[index];

    /* An inverter that forms the grid keeps min_soc and max_soc. Nothing keeps a passive tank within them. */
    struct power_range by_level = sim_storage_range_by_level(plant, index, !storage->passive, step_ms);
    double overload_kw = OVERLOAD_SHARE * storage->max_discharge_kw;
    struct sim_regulator regulator = {
        .weight_kw = fmax(storage->max_discharge_kw, storage->max_charge_kw),
        .min_kw = fmax(by_level.min_kw, -state->max_charge_kw) - state->scheduled_kw,
        .max_kw = fmin(by_level.max_kw, state->max_discharge_kw) - state->scheduled_kw,
        .overload_min_kw = fmax(by_level.min_kw, -state->max_charge_kw - overload_kw) - state->scheduled_kw,
        .overload_max_kw = fmin(by_level.max_kw, state->max_discharge_kw + overload_kw) - state->scheduled_kw,
        .balancing_kw = &state->balancing_kw,
    };

    if (storage->passive && state->fault == FAULT_NONE)
        regulator.roles = PASSIVE_STORAGE;
    if (storage->forms_grid && is_island && state->fault != FAULT_TRIP)
        regulator.roles |= FORMING;
    return regulator;
}

static void add_regulator(struct regulators *regulators, struct sim_regulator regulator)
{
    if (regulator.roles == 0)
        return;

    regulator.share_kw = clamp(0, regulator.min_kw, regulator.max_kw);
    regulators->items[regulators->count] = regulator;
    regulators->count++;
}

static struct regulators list_regulators(struct plant *plant, int carrier, int64_t step_ms)
{
    const struct site *site = plant->site;
    struct regulators regulators = {.items = plant->regulators};
    bool is_island = sim_is_formed_island(&plant->carriers[carrier]);

    for (int i = 0; i < site->machine_count; i++) {
        const struct unit *unit = site_unit_of(site, i);
        bool regulates = unit->self_regulating || unit->forms_grid;
        if (regulates && plant->machines[i].is_delivering && sim_main_carrier(plant, i) == carrier)
            add_regulator(&regulators, machine_regulator(plant, i, is_island));
    }

    for (int i = 0; i < site->storage_count; i++) {
        const struct storage *storage = &site->storages[i];
        if ((storage->passive || storage->forms_grid) && storage->carrier == carrier)
            add_regulator(&regulators, storage_regulator(plant, i, is_island, step_ms));
    }
    return regulators;
}

static bool has_room(const struct sim_regulator *regulator, enum role role, double needed_kw)
{
    if (!(regulator->roles & role))
        return false;
    if (needed_kw > 0)
        return regulator->share_kw < regulator->max_kw;
    return regulator->share_kw > regulator->min_kw;
}

/* Those with the role share the power by their weights. What one cannot take goes to the others in the next round.
 * Returns what none can take. */
static double share_out(const struct regulators *regulators, enum role role, double needed_kw)
{
    for (int round = 0; round < regulators->count && fabs(needed_kw) > SETTLED_KW; round++) {
        double total_weight_kw = 0;
        for (int i = 0; i < regulators->count; i++) {
            if (has_room(&regulators->items[i], role, needed_kw))
                total_weight_kw += regulators->items[i].weight_kw;
        }
        if (total_weight_kw == 0)
            break;

        double per_weight = needed_kw / total_weight_kw;
        for (int i = 0; i < regulators->count; i++) {
            struct sim_regulator *regulator = &regulators->items[i];
            if (!has_room(regulator, role, per_weight))
                continue;

            double wanted_kw = regulator->share_kw + per_weight * regulator->weight_kw;
            double share_kw = clamp(wanted_kw, regulator->min_kw, regulator->max_kw);
            needed_kw -= share_kw - regulator->share_kw;
            regulator->share_kw = share_kw;
        }
    }
    return needed_kw;
}

/* Self-regulating machines supply the demand, and all that the passive storages can take. */
static double share_among_thermal_plant(const struct regulators *regulators, double needed_kw)
{
    double charge_kw = 0;
    for (int i = 0; i < regulators->count; i++) {
        if (regulators->items[i].roles & PASSIVE_STORAGE)
            charge_kw -= regulators->items[i].min_kw;
    }

    needed_kw = share_out(regulators, SELF_REGULATING, needed_kw + charge_kw) - charge_kw;
    needed_kw = share_out(regulators, PASSIVE_STORAGE, needed_kw);
    return share_out(regulators, PASSIVE_CONVERTER, needed_kw);
}

static void share_among_formers(const struct regulators *regulators, double needed_kw, bool can_dump,
                                struct sim_carrier *carrier)
{
    carrier->overload_kw = share_out(regulators, FORMING, needed_kw);
    if (can_dump && carrier->overload_kw < 0)
        carrier->overload_kw = 0;

    carrier->forming_kw = 0;
    for (int i = 0; i < regulators->count; i++) {
        struct sim_regulator *regulator = &regulators->items[i];
        if (regulator->roles & FORMING)
            carrier->forming_kw += regulator->weight_kw;

        regulator->min_kw = regulator->overload_min_kw;
        regulator->max_kw = regulator->overload_max_kw;
    }
    share_out(regulators, FORMING, carrier->overload_kw);
}

bool sim_regulation_balance(struct plant *plant, int carrier, int64_t step_ms)
{
    struct sim_carrier *state = &plant->carriers[carrier];
    state->overload_kw = 0;
    if (state->dark)
        return false;

    struct regulators regulators = list_regulators(plant, carrier, step_ms);
    double needed_kw = state->shortfall_kw + state->backlog_kwh / hours_of(RESTORE_MS);
    for (int i = 0; i < regulators.count; i++)
        needed_kw += *regulators.items[i].balancing_kw - regulators.items[i].share_kw;

    needed_kw = share_among_thermal_plant(&regulators, needed_kw);
    if (sim_is_formed_island(state))
        share_among_formers(&regulators, needed_kw, plant->site->carriers[carrier].dump, state);

    bool changed = false;
    for (int i = 0; i < regulators.count; i++) {
        const struct sim_regulator *regulator = &regulators.items[i];
        if (fabs(regulator->share_kw - *regulator->balancing_kw) > SETTLED_KW) {
            *regulator->balancing_kw = regulator->share_kw;
            changed = true;
        }
    }
    return changed;
}
