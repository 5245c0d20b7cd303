#include "tools/sim/plant/audit/limits.h"

#include "tools/sim/plant/audit/spare.h"

#define SOC_TOLERANCE 0.001

/* The present spell past one limit, or past either of a pair. */
struct spell {
    const struct limit_audit *limit; /* NULL while there is no spell */
    int64_t elapsed_ms;
    int64_t avoidable_ms; /* since the plant last had no way to regain the limit */
};

struct limit_auditor {
    struct spell *networks, *storages, *headers;
    bool *was_shed; /* by load */
};

void sim_limits_restart(struct plant *plant)
{
    const struct site *site = plant->site;
    struct arena *arena = &plant->audit_arena;

    struct limit_auditor *auditor = ARENA_ARRAY(arena, struct limit_auditor, 1);
    auditor->networks = ARENA_ARRAY(arena, struct spell, site->network_count);
    auditor->storages = ARENA_ARRAY(arena, struct spell, site->storage_count);
    auditor->headers = ARENA_ARRAY(arena, struct spell, site->carrier_count);
    auditor->was_shed = ARENA_ARRAY(arena, bool, site->load_count);
    plant->limit_auditor = auditor;
}

static void extend_spell(struct spell *spell, struct limit_audit *limit, bool is_avoidable, int64_t step_ms)
{
    if (spell->limit != limit)
        *spell = (struct spell){.limit = limit};

    spell->elapsed_ms += step_ms;
    spell->avoidable_ms = is_avoidable ? spell->avoidable_ms + step_ms : 0;

    limit->total_ms += step_ms;
    limit->longest_ms = max_i64(limit->longest_ms, spell->elapsed_ms);
    limit->longest_avoidable_ms = max_i64(limit->longest_avoidable_ms, spell->avoidable_ms);
}

static void time_network(struct plant *plant, int index, int64_t step_ms)
{
    struct spell *spell = &plant->limit_auditor->networks[index];
    if (!plant->networks[index].is_past_limit) {
        *spell = (struct spell){0};
        return;
    }

    struct network_audit *audit = &plant->audit.networks[index];
    bool imports = plant->view.network_kw[index] > 0;
    bool is_avoidable =
        sim_spare_can_balance(plant, plant->site->networks[index].carrier, imports, spell->elapsed_ms);
    extend_spell(spell, imports ? &audit->over_import : &audit->over_export, is_avoidable, step_ms);
}

/* It is avoidable while a setpoint drives the storage further out. */
static void time_storage(struct plant *plant, int index, int64_t step_ms)
{
    const struct storage *storage = &plant->site->storages[index];
    struct storage_audit *audit = &plant->audit.storages[index];
    struct spell *spell = &plant->limit_auditor->storages[index];

    double soc = plant->view.soc[index];
    double power_kw = plant->view.storage_kw[index];
    bool is_commanded = !storage->passive && plant->storages[index].fault == FAULT_NONE;

    if (soc < storage->min_soc - SOC_TOLERANCE)
        extend_spell(spell, &audit->under_min_soc, is_commanded && power_kw > 0, step_ms);
    else if (soc > storage->max_soc + SOC_TOLERANCE)
        extend_spell(spell, &audit->over_max_soc, is_commanded && power_kw < 0, step_ms);
    else
        spell->limit = NULL;
}

static void time_header(struct plant *plant, int index, int64_t step_ms)
{
    const struct supply_header *header = &plant->site->carriers[index].supply;
    const struct sim_carrier *carrier = &plant->carriers[index];
    struct spell *spell = &plant->limit_auditor->headers[index];
    if (!header->given || fabs(carrier->header_value - header->target) <= header->band) {
        *spell = (struct spell){0};
        return;
    }

    bool is_avoidable = sim_spare_can_balance(plant, index, carrier->backlog_kwh > 0, spell->elapsed_ms);
    extend_spell(spell, &plant->audit.carriers[index].outside_band, is_avoidable, step_ms);
}

/* A motor's start is no reason to shed, so it is left out of the demand. The required reserve is kept. */
static bool could_be_carried(const struct plant *plant, int load)
{
    const struct site *site = plant->site;
    int carrier_index = site->loads[load].carrier;
    const struct sim_carrier *carrier = &plant->carriers[carrier_index];
    if (carrier->in_blackout)
        return false;

    double needed_kw = sim_load_wanted_kw(plant, load);
    if (needed_kw <= 0)
        return false;

    for (int i = 0; i < site->load_count; i++) {
        const struct sim_load *other = &plant->loads[i];
        bool is_counted = i == load || other->shed_command == 0;
        if (site->loads[i].carrier == carrier_index && is_counted)
            needed_kw -= other->power.value * other->spike;
    }

    needed_kw *= 1 + plant->imperfections[SIM_CARRIER][carrier_index].losses;
    needed_kw += carrier->islanded ? carrier->islanded_reserve.value : carrier->reserve.value;
    return sim_spare_supply_kw(plant, carrier_index, 0) >= needed_kw;
}

static void record_shedding(struct plant *plant, int64_t step_ms)
{
    const struct site *site = plant->site;
    bool *was_shed = plant->limit_auditor->was_shed;
    bool is_timed[SITE_MAX_CARRIERS] = {0};

    for (int i = 0; i < site->load_count; i++) {
        bool is_shed = plant->loads[i].shed_command != 0;
        bool is_new = is_shed && !was_shed[i];
        was_shed[i] = is_shed;
        if (!is_shed || !could_be_carried(plant, i))
            continue;

        int carrier = site->loads[i].carrier;
        struct carrier_audit *audit = &plant->audit.carriers[carrier];
        if (is_new)
            audit->needless_sheds++;
        if (!is_timed[carrier])
            audit->needless_shed_ms += step_ms;
        is_timed[carrier] = true;
    }
}

void sim_limits_record_step(struct plant *plant, int64_t step_ms)
{
    const struct site *site = plant->site;

    for (int i = 0; i < site->network_count; i++)
        time_network(plant, i, step_ms);
    for (int i = 0; i < site->storage_count; i++)
        time_storage(plant, i, step_ms);
    for (int i = 0; i < site->carrier_count; i++)
        time_header(plant, i, step_ms);
    record_shedding(plant, step_ms);
}
