/* Open breakers, and what operators have asked for, laid over the steps. */
#include <math.h>

#include "common/number.h"
#include "milp/problem/parts.h"

static void restrict_machine(struct problem *problem, const struct restriction *restriction, int t, bool mostly)
{
    struct machine_data *data = &problem->machines[restriction->asset];
    if (restriction->kind == RESTRICT_MACHINE_OFF)
        data->duty[t] = DUTY_OFF;
    if (data->duty[t] == DUTY_OFF || !mostly)
        return;
    data->duty[t] = DUTY_ON;
    if (!data->fixed_kw) {
        data->fixed_kw = ARENA_ARRAY(&problem->arena, double, problem->step_count);
        for (int step = 0; step < problem->step_count; step++)
            data->fixed_kw[step] = NAN;
    }
    data->fixed_kw[t] = restriction->value;
}

/* A limit for part of a step is, in the step's mean, that much of a limit. An import cap must hold throughout. */
static void restrict_step(struct problem *problem, const struct restriction *restriction, int t, double share)
{
    int asset = restriction->asset;
    if (restriction->kind == RESTRICT_MACHINE_OFF || restriction->kind == RESTRICT_MACHINE_ON) {
        restrict_machine(problem, restriction, t,
                         share >= 0.5 || (t == 0 && restriction->span.from_ms <= problem->steps[0].start_ms));
    } else if (restriction->kind == RESTRICT_IMPORT) {
        problem->networks[asset].max_import_kw[t] =
            fmin(problem->networks[asset].max_import_kw[t], restriction->value);
    } else if (restriction->kind == RESTRICT_RENEWABLE) {
        double *available_kw = &problem->renewables[asset].available_kw[t];
        *available_kw -= share * fmax(0, *available_kw - restriction->value);
    } else if (restriction->kind == RESTRICT_LOAD) {
        problem->load_kw[asset][t] *= 1 - share * restriction->value;
    }
}

void problem_restrict_flows(struct problem *problem)
{
    const struct plant_state *state = &problem->state;
    for (int t = 0; t < problem->step_count; t++) {
        for (int i = 0; i < problem->site->network_count; i++)
            if (state->networks[i].open)
                problem->networks[i].max_import_kw[t] = problem->networks[i].max_export_kw[t] = 0;
        for (int i = 0; i < state->restriction_count; i++) {
            double share =
                step_overlap_hours(&problem->steps[t], state->restrictions[i].span) / problem->steps[t].hours;
            if (share > 0)
                restrict_step(problem, &state->restrictions[i], t, share);
        }
    }
}

static void add_target(struct problem *problem, int storage, int64_t at_ms, double level_kwh, bool exact)
{
    struct storage_data *data = &problem->storages[storage];
    int t = problem_step_at(problem, at_ms - 1);
    *ARENA_APPEND(&problem->arena, data->targets, data->target_count) = (struct level_target){
        t, hours_of(at_ms - problem->steps[t].start_ms) / problem->steps[t].hours, level_kwh, exact};
}

/* A set power is a path of levels. Such an override begins at once, so the path begins at the present level. */
static void follow_power(struct problem *problem, const struct restriction *restriction)
{
    const struct storage *storage = &problem->site->storages[restriction->asset];
    const struct storage_data *data = &problem->storages[restriction->asset];
    double level_kwh = data->initial_kwh, power_kw = restriction->value;
    double filling_kw =
        power_kw > 0 ? -power_kw / storage->discharge_efficiency : -power_kw * storage->charge_efficiency;
    for (const struct step *step = problem->steps; step < problem->steps + problem->step_count; step++) {
        double hours = step_overlap_hours(step, restriction->span);
        level_kwh = clamp(level_kwh * pow(1 - storage->loss_per_hour, hours) + filling_kw * hours,
                          fmin(level_kwh, data->min_kwh), fmax(level_kwh, data->max_kwh));
        if (hours > 0)
            add_target(problem, restriction->asset, min_i64(step->end_ms, restriction->span.to_ms), level_kwh,
                       true);
    }
}

void problem_restrict_storages(struct problem *problem)
{
    const struct plant_state *state = &problem->state;
    for (int i = 0; i < state->restriction_count; i++) {
        const struct restriction *restriction = &state->restrictions[i];
        int asset = restriction->asset;
        int64_t due_ms = restriction->span.to_ms;
        if ((restriction->kind != RESTRICT_LEVEL && restriction->kind != RESTRICT_STORAGE_POWER) ||
            state->storages[asset].unavailable)
            continue;
        if (restriction->kind == RESTRICT_STORAGE_POWER)
            follow_power(problem, restriction);
        else if (due_ms > problem->steps[0].start_ms && due_ms <= problem->steps[problem->step_count - 1].end_ms)
            add_target(problem, asset, due_ms, restriction->value * problem->site->storages[asset].capacity_kwh,
                       false);
    }
}
