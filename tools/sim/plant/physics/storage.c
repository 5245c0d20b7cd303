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
}

/* The power that the storage tries to deliver, whatever its level. */
static double target_kw(const struct plant *plant, int index)
{
    const struct storage *storage = &plant->site->storages[index];
    const struct sim_storage *state = &plant->storages[index];

    double wanted_kw = state->fault == FAULT_NONE ? state->setpoint_kw : state->fault_power_kw;
    return clamp(wanted_kw, -storage->max_charge_kw, storage->max_discharge_kw);
}

/* level x (1 - loss per hour) ^ hours */
static double level_after_self_discharge_kwh(const struct plant *plant, int index, int64_t step_ms)
{
    double level_kwh = plant->storages[index].level_kwh;
    double loss_per_hour = plant->site->storages[index].loss_per_hour;

    if (loss_per_hour == 0)
        return level_kwh;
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

void sim_storage_add_flow(struct plant *plant, int index, int64_t step_ms)
{
    const struct storage *storage = &plant->site->storages[index];
    double level_kwh = level_after_self_discharge_kwh(plant, index, step_ms);
    double hours = hours_of(step_ms);

    double power_to_full_kw = (level_kwh - storage->capacity_kwh) / storage->charge_efficiency / hours;
    double power_to_empty_kw = level_kwh * storage->discharge_efficiency / hours;
    double power_kw = clamp(target_kw(plant, index), power_to_full_kw, power_to_empty_kw);

    plant->view.storage_kw[index] = power_kw;
    sim_add_flow(plant, storage->carrier, power_kw);
}

void sim_storage_form_grid(struct plant *plant, int index, int64_t step_ms)
{
    if (plant->storages[index].fault != FAULT_NONE)
        return;

    const struct storage *storage = &plant->site->storages[index];
    double level_kwh = level_after_self_discharge_kwh(plant, index, step_ms);
    double hours = hours_of(step_ms);

    /* The inverter sets the power now, so the inverter also keeps min_soc and max_soc. */
    double above_min_kwh = level_kwh - storage->min_soc * storage->capacity_kwh;
    double above_max_kwh = level_kwh - storage->max_soc * storage->capacity_kwh;
    double max_kw = clamp(above_min_kwh * storage->discharge_efficiency / hours, 0, storage->max_discharge_kw);
    double min_kw = clamp(above_max_kwh / storage->charge_efficiency / hours, -storage->max_charge_kw, 0);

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
    double kept_kwh = level_after_self_discharge_kwh(plant, index, step_ms);
    double gained_kwh = level_rate_kw(storage, plant->view.storage_kw[index]) * hours_of(step_ms);
    double level_kwh = clamp(kept_kwh + gained_kwh, 0, storage->capacity_kwh);

    plant->storages[index].level_kwh = level_kwh;
    plant->view.soc[index] = level_kwh / storage->capacity_kwh;
}
