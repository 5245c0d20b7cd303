#include "tools/sim/plant/physics/storage.h"

#define DEFAULT_INITIAL_SOC 0.5

/* Within this share of its capacity from empty or full, a storage is there already. */
#define LEVEL_TOLERANCE 1e-9

void sim_storage_init(struct plant *plant, int index)
{
    const struct storage *storage = &plant->site->storages[index];
    double soc = isnan(storage->initial_soc) ? DEFAULT_INITIAL_SOC : storage->initial_soc;

    plant->view.soc[index] = soc;
    plant->storages[index].level_kwh = soc * storage->capacity_kwh;
    sim_storage_update_limits(plant, index);
}

/* The share of its power that a storage has at this distance from empty or full. */
static double taper_share(double distance_soc, double taper_soc)
{
    return distance_soc >= taper_soc ? 1 : distance_soc / taper_soc;
}

void sim_storage_update_limits(struct plant *plant, int index)
{
    const struct storage *storage = &plant->site->storages[index];
    const struct imperfections *errors = &plant->imperfections[SIM_STORAGE][index];
    struct sim_storage *state = &plant->storages[index];
    double soc = plant->view.soc[index];

    double charge_share = (1 - errors->derating) * taper_share(1 - soc, errors->taper_full);
    double discharge_share = (1 - errors->derating) * taper_share(soc, errors->taper_empty);
    state->max_charge_kw = fmin(storage_max_charge_kw(storage, soc), charge_share * storage->max_charge_kw);
    state->max_discharge_kw =
        fmin(storage_max_discharge_kw(storage, soc), discharge_share * storage->max_discharge_kw);
}

double sim_storage_command_kw(const struct plant *plant, int index)
{
    const struct storage *storage = &plant->site->storages[index];
    const struct sim_storage *state = &plant->storages[index];

    double wanted_kw = state->fault == FAULT_NONE ? state->setpoint_kw : state->fault_power_kw;
    return clamp(wanted_kw, -storage->max_charge_kw, storage->max_discharge_kw);
}

/* The power that the storage tries to deliver, even if it is empty or full. */
static double target_kw(const struct plant *plant, int index)
{
    const struct sim_storage *state = &plant->storages[index];
    if (state->fault == FAULT_TRIP || plant->carriers[plant->site->storages[index].carrier].dark)
        return 0;

    double actuated_kw = sim_actuator_output_kw(&state->actuator, sim_storage_command_kw(plant, index));
    return clamp(actuated_kw, -state->max_charge_kw, state->max_discharge_kw);
}

/* level x (1 - loss per hour) ^ hours */
static double level_after_self_discharge_kwh(const struct plant *plant, int index, int64_t step_ms)
{
    double level_kwh = plant->storages[index].level_kwh;
    double loss_per_hour = plant->site->storages[index].loss_per_hour;

    if (loss_per_hour == 0)
        return level_kwh;

    const struct sim_storage *state = &plant->storages[index];
    if (step_ms == state->last_step_ms)
        return level_kwh * state->last_kept_share;
    return level_kwh * pow(1 - loss_per_hour, hours_of(step_ms));
}

/* How fast the level rises for a power at the terminals. */
static double level_rate_kw(const struct storage *storage, double power_kw)
{
    if (power_kw > 0)
        return -power_kw / storage->discharge_efficiency;
    return -power_kw * storage->charge_efficiency;
}

int64_t sim_storage_next_event_ms(const struct plant *plant, int index)
{
    const struct storage *storage = &plant->site->storages[index];
    double level_kwh = plant->storages[index].level_kwh;
    double rate_kw = level_rate_kw(storage, target_kw(plant, index));
    double remaining_kwh = rate_kw > 0 ? storage->capacity_kwh - level_kwh : level_kwh;

    bool is_there_already = remaining_kwh < LEVEL_TOLERANCE * storage->capacity_kwh;
    bool lasts_an_hour = remaining_kwh >= fabs(rate_kw);
    if (is_there_already || lasts_an_hour)
        return FOREVER_MS;

    int64_t remaining_ms = llround(remaining_kwh / fabs(rate_kw) * HOUR_MS);
    return plant->view.now_ms + max_i64(SECOND_MS, remaining_ms);
}

struct power_range sim_storage_range_by_level(const struct plant *plant, int index, bool keep_soc_limits,
                                              int64_t duration_ms)
{
    const struct storage *storage = &plant->site->storages[index];
    double level_kwh = level_after_self_discharge_kwh(plant, index, duration_ms);
    double hours = hours_of(duration_ms);

    double min_soc = keep_soc_limits ? storage->min_soc : 0;
    double max_soc = keep_soc_limits ? storage->max_soc : 1;
    double above_min_kwh = level_kwh - min_soc * storage->capacity_kwh;
    double above_max_kwh = level_kwh - max_soc * storage->capacity_kwh;

    return (struct power_range){
        .min_kw = clamp(above_max_kwh / storage->charge_efficiency / hours, -INFINITY, 0),
        .max_kw = clamp(above_min_kwh * storage->discharge_efficiency / hours, 0, INFINITY),
    };
}

void sim_storage_add_flow(struct plant *plant, int index, int64_t step_ms)
{
    struct sim_storage *state = &plant->storages[index];
    struct power_range by_level = sim_storage_range_by_level(plant, index, false, step_ms);

    state->scheduled_kw = clamp(target_kw(plant, index), by_level.min_kw, by_level.max_kw);
    plant->view.storage_kw[index] = state->scheduled_kw + state->balancing_kw;
    sim_add_flow(plant, plant->site->storages[index].carrier, plant->view.storage_kw[index]);
}

void sim_storage_form_grid(struct plant *plant, int index, int64_t step_ms)
{
    const struct storage *storage = &plant->site->storages[index];
    const struct sim_storage *state = &plant->storages[index];
    if (state->fault != FAULT_NONE)
        return;

    /* The inverter sets the power now, so the inverter also keeps min_soc and max_soc. */
    struct power_range by_level = sim_storage_range_by_level(plant, index, true, step_ms);
    double max_kw = fmin(by_level.max_kw, state->max_discharge_kw);
    double min_kw = fmax(by_level.min_kw, -state->max_charge_kw);

    struct sim_carrier *carrier = &plant->carriers[storage->carrier];
    double scheduled_kw = plant->view.storage_kw[index];
    double power_kw = clamp(scheduled_kw + carrier->shortfall_kw, min_kw, max_kw);

    plant->view.storage_kw[index] = power_kw;
    carrier->shortfall_kw -= power_kw - scheduled_kw;
}

/* level = level before x (1 - loss)^dt + charge x efficiency x dt - discharge x dt / efficiency */
void sim_storage_integrate(struct plant *plant, int index, int64_t step_ms)
{
    const struct storage *storage = &plant->site->storages[index];
    struct sim_storage *state = &plant->storages[index];
    if (step_ms != state->last_step_ms) {
        state->last_step_ms = step_ms;
        state->last_kept_share = pow(1 - storage->loss_per_hour, hours_of(step_ms));
    }

    double kept_kwh = level_after_self_discharge_kwh(plant, index, step_ms);
    double gained_kwh = level_rate_kw(storage, plant->view.storage_kw[index]) * hours_of(step_ms);
    double level_kwh = clamp(kept_kwh + gained_kwh, 0, storage->capacity_kwh);

    state->level_kwh = level_kwh;
    plant->view.soc[index] = level_kwh / storage->capacity_kwh;

    bool has_limits_by_level = storage->charge_limit.count > 0 || storage->discharge_limit.count > 0;
    if (has_limits_by_level || plant->is_imperfect)
        sim_storage_update_limits(plant, index);
}
