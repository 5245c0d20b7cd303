/* Each store's range, targets and end value. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/number.h"
#include "milp/problem/parts.h"

static double quantile(const double *values, int count, double share)
{
    double *sorted = memcpy(NEW_ARRAY(double, count), values, (size_t)count * sizeof *values);
    qsort(sorted, (size_t)count, sizeof *sorted, number_compare);
    double value = sorted[(int)(share * (count - 1))];
    free(sorted);
    return value;
}

/* What refilling would cost in the cheaper hours, if that is less than the energy later saves; and always more than
 * exporting would earn, or surplus would be sold instead of stored. */
double problem_stored_value(const struct problem *problem, const struct storage *storage)
{
    const double *worth = problem->carrier_value[storage->carrier];
    double refill = quantile(worth, problem->step_count, 0.25) / storage->charge_efficiency;
    double saving =
        (quantile(worth, problem->step_count, 0.75) - storage->wear_cost) * storage->discharge_efficiency;
    double value = fmax(0, fmin(refill, saving));
    for (int i = 0; i < problem->site->network_count; i++)
        if (problem->site->networks[i].carrier == storage->carrier)
            value = fmax(value, 1.01 * quantile(problem->networks[i].sell, problem->step_count, 0.5) /
                                    storage->charge_efficiency);
    return value;
}

static void add_targets(struct problem *problem, const struct storage *storage, struct storage_data *data)
{
    const struct calendar *calendar = &problem->site->calendar;
    int64_t end_ms = problem->steps[problem->step_count - 1].end_ms;
    for (const struct soc_target *target = storage->targets; target < storage->targets + storage->target_count;
         target++)
        for (int64_t at_ms = problem->steps[0].start_ms + 1; at_ms <= end_ms;
             at_ms = window_steady_until(calendar, &target->when, at_ms)) {
            if (!window_holds(calendar, &target->when, at_ms))
                continue;
            int t = problem_step_at(problem, at_ms - 1);
            *ARENA_APPEND(&problem->arena, data->targets, data->target_count) =
                (struct level_target){t, hours_of(at_ms - problem->steps[t].start_ms) / problem->steps[t].hours,
                                      target->soc * storage->capacity_kwh, target->exact};
        }
}

/* In the loop a store's wishes cost more than energy does, and less than any load going without. */
static void put_loads_first(const struct problem *problem, const struct storage *storage, struct storage_data *data)
{
    const struct site *site = problem->site;
    double unserved_cost = INFINITY, dearest = 1e-3;
    for (int i = 0; i < site->load_count; i++)
        if (site->loads[i].unserved_cost > 0)
            unserved_cost = fmin(unserved_cost, site->loads[i].unserved_cost);
    for (int t = 0; t < problem->step_count; t++)
        dearest = fmax(dearest, problem->carrier_value[storage->carrier][t]);
    double horizon_hours = hours_of(problem->steps[problem->step_count - 1].end_ms - problem->steps[0].start_ms);
    data->target_penalty = fmin(100 * dearest, 0.2 * unserved_cost * storage->discharge_efficiency);
    data->final_penalty = fmin(4 * dearest, data->target_penalty);
    data->range_penalty_per_h = fmin(4 * dearest, 2 * data->target_penalty / horizon_hours);

    double margin_kwh = site->control.store_margin * (data->max_kwh - data->min_kwh);
    data->min_kwh += margin_kwh;
    data->max_kwh -= margin_kwh;
    data->final_kwh = data->final_kwh > data->max_kwh ? data->max_kwh : data->final_kwh;
}

static void add_storage(struct problem *problem, int index, bool live)
{
    const struct storage *storage = &problem->site->storages[index];
    const struct storage_state *state = &problem->state.storages[index];
    struct storage_data *data = &problem->storages[index];
    *data = (struct storage_data){.initial_kwh = state->soc * storage->capacity_kwh,
                                  .min_kwh = storage->min_soc * storage->capacity_kwh,
                                  .max_kwh = storage->max_soc * storage->capacity_kwh,
                                  .floor_kwh = ARENA_ARRAY(&problem->arena, double, problem->step_count),
                                  .final_kwh = storage->final_soc * storage->capacity_kwh};
    data->ceiling_kwh = fmax(data->max_kwh, data->initial_kwh);
    /* A level under the minimum may sink by its standing loss, and by nothing else. */
    double floor_kwh = fmin(data->min_kwh, data->initial_kwh);
    for (int t = 0; t < problem->step_count; t++) {
        floor_kwh *= pow(1 - storage->loss_per_hour, problem->steps[t].hours);
        data->floor_kwh[t] = floor_kwh;
    }
    if (state->unavailable) {
        data->min_kwh = 0;
        data->max_kwh = data->ceiling_kwh;
        data->final_kwh = NAN;
        return;
    }
    data->max_charge_kw = storage->max_charge_kw;
    data->max_discharge_kw = storage->max_discharge_kw;
    data->end_value = storage->end_value_auto ? problem_stored_value(problem, storage) : storage->end_value;
    add_targets(problem, storage, data);
    if (live)
        put_loads_first(problem, storage, data);
}

void problem_add_storages(struct problem *problem, bool live)
{
    problem->storages = ARENA_ARRAY(&problem->arena, struct storage_data, problem->site->storage_count);
    for (int i = 0; i < problem->site->storage_count; i++)
        add_storage(problem, i, live);
}
