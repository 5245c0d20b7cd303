#include "controller/assets/storage/storage.h"

#include "controller/core/tuning.h"

struct power_range storage_power_range(const struct state_estimate *estimate, int index)
{
    const struct storage *rating = &estimate->site->storages[index];
    const struct storage_estimate *storage = &estimate->storages[index];

    if (!storage_is_usable(storage))
        return (struct power_range){0, 0};

    int64_t taper_ms = tuning_count(TUNE_SOC_TAPER_PERIODS) * estimate->site->control.period_ms;
    double kw_per_soc = rating->capacity_kwh / hours_of(taper_ms);
    double charge_kw = (rating->max_soc - storage->soc) * kw_per_soc / rating->charge_efficiency;
    double discharge_kw = (storage->soc - rating->min_soc) * kw_per_soc * rating->discharge_efficiency;

    return (struct power_range){
        .min_kw = -clamp(charge_kw, 0, rating->max_charge_kw),
        .max_kw = clamp(discharge_kw, 0, rating->max_discharge_kw),
    };
}

double storage_deliverable_kwh(const struct state_estimate *estimate, int index)
{
    const struct storage *rating = &estimate->site->storages[index];
    const struct storage_estimate *storage = &estimate->storages[index];

    if (!storage_is_usable(storage))
        return 0;

    return fmax(0, storage->soc - rating->min_soc) * rating->capacity_kwh * rating->discharge_efficiency;
}

bool storage_idle(struct state_estimate *estimate, int index, double *setpoints)
{
    struct storage_estimate *storage = &estimate->storages[index];
    if (storage->local)
        return false;

    storage->setpoint_kw = 0;
    setpoint_put(setpoints, estimate->site->storages[index].io.setpoint, 0);
    return true;
}

static double planned_soc_at(const struct plan *plan, int index, int64_t time_ms)
{
    int t = problem_step_at(plan->problem, time_ms);
    const struct step *step = &plan->problem->steps[t];

    double start_soc = plan->problem->state.storages[index].soc;
    if (t > 0)
        start_soc = plan->storages[index].soc[t - 1];

    double change = plan->storages[index].soc[t] - start_soc;
    return start_soc + change * hours_of(time_ms - step->start_ms) / step->hours;
}

bool storage_has_drifted(const struct state_estimate *estimate, int index, const struct plan *plan)
{
    double planned_soc = planned_soc_at(plan, index, estimate->now_ms);
    double drift = estimate->storages[index].soc - planned_soc;

    /* Near empty, the planner must hear of it while there is still some energy to steer with. */
    double half_of_rest = (planned_soc - estimate->site->storages[index].min_soc) / 2;
    double allowed_below = fmin(tuning(TUNE_SOC_DRIFT), fmax(tuning(TUNE_SOC_DRIFT_FLOOR), half_of_rest));

    return drift > tuning(TUNE_SOC_DRIFT) || drift < -allowed_below;
}
