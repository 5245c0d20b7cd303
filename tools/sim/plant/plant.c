/* The plant's life, and the passing of its time. */
#include <stdlib.h>

#include "tools/sim/plant/state.h"

#define MAX_STEP_MS MINUTE_MS

static void allocate(struct plant *plant)
{
    const struct site *site = plant->site;
    struct arena *arena = &plant->arena;
    plant->view.network_kw = ARENA_ARRAY(arena, double, site->network_count);
    plant->view.buy_price = ARENA_ARRAY(arena, double, site->network_count);
    plant->view.load_kw = ARENA_ARRAY(arena, double, site->load_count);
    plant->view.renewable_kw = ARENA_ARRAY(arena, double, site->renewable_count);
    plant->view.storage_kw = ARENA_ARRAY(arena, double, site->storage_count);
    plant->view.soc = ARENA_ARRAY(arena, double, site->storage_count);
    plant->view.running = ARENA_ARRAY(arena, bool, site->machine_count);
    plant->loads = ARENA_ARRAY(arena, struct sim_signal, site->load_count);
    plant->shed = ARENA_ARRAY(arena, double, site->load_count);
    plant->device_registers = ARENA_ARRAY(arena, double, site->point_count);
    plant->units = ARENA_ARRAY(arena, struct sim_unit, site->unit_count);
    plant->machines = ARENA_ARRAY(arena, struct sim_machine, site->machine_count);
    plant->storages = ARENA_ARRAY(arena, struct sim_storage, site->storage_count);
    plant->renewables = ARENA_ARRAY(arena, struct sim_renewable, site->renewable_count);
    plant->networks = ARENA_ARRAY(arena, struct sim_network, site->network_count);
    plant->carriers = ARENA_ARRAY(arena, struct sim_carrier, site->carrier_count);
    plant->taps = ARENA_ARRAY(arena, struct sim_tap, site->point_count);
}

struct plant *plant_create(const struct site *site, int64_t start_ms, uint64_t seed)
{
    struct plant *plant = NEW(struct plant);
    plant->site = site;
    plant->random.state = seed;
    plant->grace_ms = 3 * site->control.period_ms;
    plant->view.now_ms = start_ms;
    allocate(plant);
    sim_signals_create(plant);
    sim_carriers_create(plant);
    sim_accounts_create(plant);
    for (int i = 0; i < site->storage_count; i++) {
        const struct storage *storage = &site->storages[i];
        plant->view.soc[i] = isnan(storage->initial_soc) ? 0.5 : storage->initial_soc;
        plant->storages[i].level_kwh = plant->view.soc[i] * storage->capacity_kwh;
    }
    for (int i = 0; i < site->renewable_count; i++)
        plant->renewables[i].limit_kw = site->renewables[i].max_power_kw;
    for (int i = 0; i < site->machine_count; i++)
        sim_machine_create(plant, i);
    sim_taps_create(plant);
    plant_restart_audit(plant);
    return plant;
}

void plant_destroy(struct plant *plant)
{
    if (!plant)
        return;
    arena_release(&plant->arena);
    arena_release(&plant->audit_arena);
    free(plant);
}

void plant_restart_audit(struct plant *plant)
{
    const struct site *site = plant->site;
    struct arena *arena = &plant->audit_arena;
    arena_release(arena);
    plant->audit = (struct plant_audit){.from_ms = plant->view.now_ms,
                                        .to_ms = plant->view.now_ms,
                                        .networks = ARENA_ARRAY(arena, struct network_audit, site->network_count),
                                        .carriers = ARENA_ARRAY(arena, struct carrier_audit, site->carrier_count),
                                        .storages = ARENA_ARRAY(arena, struct storage_audit, site->storage_count),
                                        .starts = ARENA_ARRAY(arena, int, site->machine_count)};
    for (int i = 0; i < site->storage_count; i++)
        plant->audit.storages[i] =
            (struct storage_audit){plant->storages[i].level_kwh, plant->storages[i].level_kwh};
    for (int i = 0; i < site->carrier_count; i++)
        plant->carriers[i].backlog_kwh = 0;
    for (int i = 0; i < site->network_count; i++)
        plant->networks[i].over_limit = (struct sim_watch){0};
    for (int i = 0; i < site->machine_count; i++)
        plant->machines[i].called_in_outage = (struct sim_watch){0};
    sim_accounts_restart(plant);
    plant->view_current = false;
}

void plant_forget_violations(struct plant *plant)
{
    plant->audit.violation_count = 0;
}

const struct plant_audit *plant_audit(const struct plant *plant)
{
    return &plant->audit;
}

/* Lets everything that is due now happen, and returns when something next does. */
static int64_t update(struct plant *plant)
{
    sim_signals_refresh(plant);
    int64_t next_ms = min_i64(plant->signals_until_ms, sim_accounts_update(plant));
    for (int i = 0; i < plant->site->machine_count; i++)
        next_ms = min_i64(next_ms, sim_machine_update(plant, i));
    for (int i = 0; i < plant->site->storage_count; i++)
        next_ms = min_i64(next_ms, sim_storage_next_event(plant, i));
    return next_ms;
}

static void ramp_machines(struct plant *plant, int64_t from_ms, int64_t to_ms)
{
    for (int i = 0; i < plant->site->machine_count; i++)
        sim_machine_ramp(plant, i, from_ms, to_ms);
}

static void step_to(struct plant *plant, int64_t end_ms)
{
    int64_t step_ms = end_ms - plant->view.now_ms, middle_ms = plant->view.now_ms + step_ms / 2;
    ramp_machines(plant, plant->view.now_ms, middle_ms);
    sim_carriers_balance(plant, step_ms);
    sim_accounts_pass(plant, step_ms);
    for (int i = 0; i < plant->site->carrier_count; i++)
        sim_carrier_pass(plant, i, step_ms);
    for (int i = 0; i < plant->site->storage_count; i++)
        sim_storage_pass(plant, i, step_ms);
    sim_check_step(plant, step_ms);
    ramp_machines(plant, middle_ms, end_ms);
    plant->audit.bridged_ms += plant->bridging ? step_ms : 0;
    plant->audit.to_ms = plant->view.now_ms = end_ms;
    plant->view_current = false;
}

void plant_advance(struct plant *plant, int64_t to_ms)
{
    while (plant->view.now_ms < to_ms)
        step_to(plant, min_i64(update(plant), min_i64(to_ms, plant->view.now_ms + MAX_STEP_MS)));
}

const struct plant_view *plant_view(struct plant *plant)
{
    if (!plant->view_current) {
        update(plant);
        sim_carriers_balance(plant, 1);
        plant->view_current = true;
    }
    return &plant->view;
}
