/* Stores. They obey their setpoint until they are physically empty or full; min_soc and max_soc are the
 * controller's to keep. */
#include "tools/sim/plant/state.h"

static double wanted_kw(const struct plant *plant, int index)
{
    const struct storage *storage = &plant->site->storages[index];
    const struct sim_storage *state = &plant->storages[index];
    return clamp(state->fault ? state->stuck_kw : state->setpoint_kw, -storage->max_charge_kw,
                 storage->max_discharge_kw);
}

static double kept_kwh(const struct plant *plant, int index, int64_t step_ms)
{
    double loss_per_hour = plant->site->storages[index].loss_per_hour;
    return plant->storages[index].level_kwh * (loss_per_hour ? pow(1 - loss_per_hour, hours_of(step_ms)) : 1);
}

/* What the level gains for a power at the bus. */
static double filling_kw(const struct storage *storage, double power_kw)
{
    return power_kw > 0 ? -power_kw / storage->discharge_efficiency : -power_kw * storage->charge_efficiency;
}

int64_t sim_storage_next_event(const struct plant *plant, int index)
{
    const struct storage *storage = &plant->site->storages[index];
    double rate_kw = filling_kw(storage, wanted_kw(plant, index)), level_kwh = plant->storages[index].level_kwh;
    double left_kwh = rate_kw > 0 ? storage->capacity_kwh - level_kwh : level_kwh;
    if (left_kwh < 1e-9 * storage->capacity_kwh || left_kwh >= fabs(rate_kw))
        return FOREVER_MS;
    return plant->view.now_ms + max_i64(SECOND_MS, llround(left_kwh / fabs(rate_kw) * HOUR_MS));
}

void sim_storage_add_flow(struct plant *plant, int index, int64_t step_ms)
{
    const struct storage *storage = &plant->site->storages[index];
    double level_kwh = kept_kwh(plant, index, step_ms), hours = hours_of(step_ms);
    plant->view.storage_kw[index] =
        clamp(wanted_kw(plant, index), (level_kwh - storage->capacity_kwh) / storage->charge_efficiency / hours,
              level_kwh * storage->discharge_efficiency / hours);
    sim_add_flow(plant, storage->carrier, plant->view.storage_kw[index]);
}

void sim_storage_form_grid(struct plant *plant, int index, int64_t step_ms)
{
    const struct storage *storage = &plant->site->storages[index];
    double *short_kw = &plant->carriers[storage->carrier].short_kw, *power_kw = &plant->view.storage_kw[index];
    double level_kwh = kept_kwh(plant, index, step_ms), hours = hours_of(step_ms), before_kw = *power_kw;
    double most_kw = (level_kwh - storage->min_soc * storage->capacity_kwh) * storage->discharge_efficiency / hours;
    double least_kw = (level_kwh - storage->max_soc * storage->capacity_kwh) / storage->charge_efficiency / hours;
    if (plant->storages[index].fault)
        return;
    *power_kw = clamp(before_kw + *short_kw, clamp(least_kw, -storage->max_charge_kw, 0),
                      clamp(most_kw, 0, storage->max_discharge_kw));
    *short_kw -= *power_kw - before_kw;
}

/* level = level before x (1 - loss)^dt + charge x efficiency x dt - discharge x dt / efficiency */
void sim_storage_pass(struct plant *plant, int index, int64_t step_ms)
{
    const struct storage *storage = &plant->site->storages[index];
    double gained_kwh = filling_kw(storage, plant->view.storage_kw[index]) * hours_of(step_ms);
    double level_kwh = clamp(kept_kwh(plant, index, step_ms) + gained_kwh, 0, storage->capacity_kwh);
    plant->audit.storages[index].final_kwh = plant->storages[index].level_kwh = level_kwh;
    plant->view.soc[index] = level_kwh / storage->capacity_kwh;
}
