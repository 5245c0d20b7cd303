/* Creates the simulated plant, and moves it through time.
 *
 * Time advances in steps, each of which ends at the next event. The flows of a step are computed once, with ramping
 * machines at their mid-step output, and are then held for the whole step. With imperfections, no step crosses the
 * end of a tick. */
#include "tools/sim/plant.h"

#include <stdlib.h>

#include "tools/sim/plant/audit/costs.h"
#include "tools/sim/plant/audit/energy.h"
#include "tools/sim/plant/audit/hunting.h"
#include "tools/sim/plant/audit/limits.h"
#include "tools/sim/plant/audit/rules.h"
#include "tools/sim/plant/audit/tariffs.h"
#include "tools/sim/plant/local/controls.h"
#include "tools/sim/plant/meters.h"
#include "tools/sim/plant/physics/backlog.h"
#include "tools/sim/plant/physics/balance.h"
#include "tools/sim/plant/physics/inputs.h"
#include "tools/sim/plant/physics/island.h"
#include "tools/sim/plant/physics/machine.h"
#include "tools/sim/plant/physics/regulation.h"
#include "tools/sim/plant/physics/renewable.h"
#include "tools/sim/plant/physics/storage.h"
#include "tools/sim/plant/physics/variation.h"
#include "tools/sim/plant/point_map.h"
#include "tools/sim/plant/point_parts.h"

/* Bounds the error of holding the flows constant while machines ramp. */
#define MAX_STEP_MS MINUTE_MS

/* The view shows the flows of a step so short that no level changes in it. */
enum { INSTANT_MS = 1 };

enum { GRACE_PERIODS = 3 };

/* A tick divides a second, and is a small part of the control period. */
static int64_t choose_tick_ms(int64_t period_ms)
{
    static const int64_t ticks_ms[] = {1000, 250};
    enum { MIN_TICKS_PER_PERIOD = 4, SHORTEST_TICK_MS = 50 };

    for (int i = 0; i < COUNT_OF(ticks_ms); i++) {
        if (MIN_TICKS_PER_PERIOD * ticks_ms[i] <= period_ms)
            return ticks_ms[i];
    }
    return SHORTEST_TICK_MS;
}

static void allocate_state(struct plant *plant)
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

    plant->carriers = ARENA_ARRAY(arena, struct sim_carrier, site->carrier_count);
    plant->networks = ARENA_ARRAY(arena, struct sim_network, site->network_count);
    plant->loads = ARENA_ARRAY(arena, struct sim_load, site->load_count);
    plant->renewables = ARENA_ARRAY(arena, struct sim_renewable, site->renewable_count);
    plant->storages = ARENA_ARRAY(arena, struct sim_storage, site->storage_count);
    plant->units = ARENA_ARRAY(arena, struct sim_unit, site->unit_count);
    plant->machines = ARENA_ARRAY(arena, struct sim_machine, site->machine_count);

    for (int kind = 0; kind < SIM_ASSET_KIND_COUNT; kind++)
        plant->imperfections[kind] = ARENA_ARRAY(arena, struct imperfections, site_asset_count(site, kind));
}

static void init_physics(struct plant *plant)
{
    const struct site *site = plant->site;

    sim_inputs_init(plant);
    sim_balance_init(plant);
    for (int i = 0; i < site->storage_count; i++)
        sim_storage_init(plant, i);
    for (int i = 0; i < site->renewable_count; i++)
        sim_renewable_init(plant, i);
    for (int i = 0; i < site->machine_count; i++)
        sim_machine_init(plant, i);

    sim_regulation_init(plant);
    for (int i = 0; i < site->carrier_count; i++) {
        sim_backlog_init(plant, i);
        sim_island_init(plant, i);
    }
}

static void apply_site_imperfections(struct plant *plant)
{
    for (int kind = 0; kind < SIM_ASSET_KIND_COUNT; kind++) {
        for (int i = 0; i < site_asset_count(plant->site, kind); i++) {
            struct imperfections imperfections = site_imperfections(plant->site, kind, i);
            if (imperfections_exist(&imperfections))
                plant_set_imperfections(plant, kind, i, &imperfections);
        }
    }
}

struct plant *plant_create(const struct site *site, int64_t start_ms, uint64_t seed)
{
    struct plant *plant = NEW(struct plant);
    plant->site = site;
    plant->seed = seed;
    plant->disturbed_ms = -FOREVER_MS;
    plant->tick_ms = choose_tick_ms(site->control.period_ms);
    plant->grace_ms = GRACE_PERIODS * site->control.period_ms;
    plant->view.now_ms = start_ms;

    allocate_state(plant);
    init_physics(plant);
    sim_point_map_init(plant);
    apply_site_imperfections(plant);

    sim_costs_init(plant);
    sim_rules_init(plant);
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
    plant->audit = (struct plant_audit){
        .from_ms = plant->view.now_ms,
        .to_ms = plant->view.now_ms,
        .networks = ARENA_ARRAY(arena, struct network_audit, site->network_count),
        .carriers = ARENA_ARRAY(arena, struct carrier_audit, site->carrier_count),
        .storages = ARENA_ARRAY(arena, struct storage_audit, site->storage_count),
        .starts = ARENA_ARRAY(arena, int, site->machine_count),
    };
    sim_energy_restart(plant);
    sim_tariffs_restart(plant);
    sim_rules_restart(plant);
    sim_limits_restart(plant);
    sim_hunting_restart(plant);

    /* A backlog from before the audit is not the audited controller's fault. */
    for (int i = 0; i < site->carrier_count; i++)
        sim_backlog_set(plant, i, 0);
    plant->view_valid = false;
}

void plant_clear_violations(struct plant *plant)
{
    plant->audit.violation_count = 0;
}

const struct plant_audit *plant_audit(const struct plant *plant)
{
    return &plant->audit;
}

int64_t plant_now_ms(const struct plant *plant)
{
    return plant->view.now_ms;
}

/* Handles every event that is due now, and returns the time of the next one. */
static int64_t handle_due_events(struct plant *plant)
{
    sim_inputs_refresh(plant);
    if (plant->is_imperfect)
        sim_variation_update(plant);

    int64_t next_ms = min_i64(plant->inputs.valid_until_ms, sim_tariffs_open_intervals(plant));
    if (plant->local_controls)
        next_ms = min_i64(next_ms, local_controls_update(plant));

    for (int i = 0; i < plant->site->machine_count; i++)
        next_ms = min_i64(next_ms, sim_machine_update(plant, i));
    for (int i = 0; i < plant->site->storage_count; i++)
        next_ms = min_i64(next_ms, sim_storage_next_event_ms(plant, i));

    bool needs_ticks = plant->is_imperfect;
    for (int i = 0; i < plant->site->carrier_count; i++) {
        const struct sim_carrier *carrier = &plant->carriers[i];
        if (carrier->islanded || carrier->has_formers || carrier->in_blackout)
            sim_island_update(plant, i);
        if (sim_is_formed_island(carrier))
            needs_ticks = true;
    }

    if (needs_ticks)
        next_ms = min_i64(next_ms, floor_to(plant->view.now_ms, plant->tick_ms) + plant->tick_ms);
    return next_ms;
}

static void move_actuators(struct plant *plant, struct span step)
{
    const struct site *site = plant->site;

    for (int i = 0; i < site->renewable_count; i++)
        sim_actuator_step(&plant->renewables[i].actuator, sim_renewable_command_kw(plant, i), step);
    for (int i = 0; i < site->storage_count; i++)
        sim_actuator_step(&plant->storages[i].actuator, sim_storage_command_kw(plant, i), step);
    for (int i = 0; i < site->machine_count; i++)
        sim_actuator_step(&plant->machines[i].actuator, plant->machines[i].parts[0].ramped_kw, step);
}

static void ramp_machines(struct plant *plant, int64_t from_ms, int64_t to_ms)
{
    for (int i = 0; i < plant->site->machine_count; i++)
        sim_machine_ramp(plant, i, from_ms, to_ms);
}

static void step_to(struct plant *plant, int64_t end_ms)
{
    int64_t step_ms = end_ms - plant->view.now_ms;
    int64_t middle_ms = plant->view.now_ms + step_ms / 2;

    ramp_machines(plant, plant->view.now_ms, middle_ms);
    if (plant->is_imperfect)
        move_actuators(plant, (struct span){plant->view.now_ms, end_ms});
    sim_balance_solve(plant, step_ms);
    if (plant->is_imperfect)
        sim_meters_record_step(plant, step_ms);

    /* The reserve is priced at the levels from which the step begins. */
    sim_costs_charge_step(plant, step_ms);

    for (int i = 0; i < plant->site->carrier_count; i++) {
        sim_island_integrate(plant, i, step_ms);
        sim_backlog_integrate(plant, i, step_ms);
    }
    for (int i = 0; i < plant->site->storage_count; i++)
        sim_storage_integrate(plant, i, step_ms);

    sim_energy_record_step(plant, step_ms);
    sim_rules_check_step(plant, step_ms);
    sim_limits_record_step(plant, step_ms);
    sim_hunting_record_step(plant);

    ramp_machines(plant, middle_ms, end_ms);
    plant->view.now_ms = end_ms;
    plant->view_valid = false;
}

void plant_advance(struct plant *plant, int64_t to_ms)
{
    while (plant->view.now_ms < to_ms) {
        int64_t next_event_ms = handle_due_events(plant);
        int64_t latest_end_ms = min_i64(to_ms, plant->view.now_ms + MAX_STEP_MS);
        step_to(plant, min_i64(next_event_ms, latest_end_ms));
    }
}

const struct plant_view *plant_view(struct plant *plant)
{
    if (!plant->view_valid) {
        handle_due_events(plant);
        sim_balance_solve(plant, INSTANT_MS);
        plant->view_valid = true;
    }
    return &plant->view;
}

/* Asking for the view brings the variables that the points show up to date. */
double plant_true_value(struct plant *plant, int point)
{
    plant_view(plant);
    return sim_meter_true_value(plant, point);
}

double plant_read(struct plant *plant, int point)
{
    plant_view(plant);

    const struct point *format = &plant->site->points[point];
    if (!format->is_part || format->written)
        return sim_meter_reading(plant, point);

    int whole = (int)(point_whole(format) - plant->site->points);
    return sim_part_value(format, sim_meter_reading(plant, whole));
}
