#include "milp/sequel.h"

#include "common/number.h"

static int carry_machine(const struct plan *plan, int index, struct machine_state *state)
{
    const struct problem *problem = plan->problem;
    const struct machine_plan *planned = &plan->machines[index];
    int starts = 0;
    const struct zone *zone = problem->site->calendar.zone;
    for (int t = 0; t < problem->step_count; t++) {
        const struct step *step = &problem->steps[t];
        bool on = planned->on[t] != 0, started = on && !state->running;
        if (started)
            state->start_kind = unit_start_kind(site_unit_of(problem->site, index), state->for_ms);
        starts += started;
        state->starts_today =
            zone_day(zone, step->end_ms) == zone_day(zone, step->start_ms) ? state->starts_today + started : 0;
        state->for_ms =
            min_i64(FOREVER_MS, (on == state->running ? state->for_ms : 0) + step->end_ms - step->start_ms);
        state->running = on;
        state->output_kw = on ? planned->parts[0].output_kw[t] : 0;
    }
    for (int task = 0; task < problem->machines[index].task_count; task++)
        if (planned->revision_step[task] >= 0)
            state->revision_began_ms[problem->machines[index].tasks[task].revision] =
                problem->steps[(int)planned->revision_step[task]].start_ms;
    return starts;
}

static void carry_quota(const struct site *site, const struct quota *quota, const struct step *step, double amount,
                        double *used)
{
    *used =
        step->end_ms >= period_around(&site->calendar, quota->period, step->start_ms).to_ms ? 0 : *used + amount;
}

static void carry_networks(const struct plan *plan, struct plant_state *state)
{
    const struct problem *problem = plan->problem;
    const struct site *site = problem->site;
    for (const struct peak *peak = problem->peaks; peak < problem->peaks + problem->peak_count; peak++)
        state->networks[peak->network].peak_kw[peak->charge] =
            peak->billing.to_ms > problem->steps[problem->step_count - 1].end_ms ? plan_peak_kw(plan, peak) : 0;
    for (int t = 0; t < problem->step_count; t++) {
        double co2_kg = 0;
        for (int i = 0; i < site->network_count; i++) {
            double import_kwh = plan->networks[i].import_kw[t] * problem->steps[t].hours;
            for (int j = 0; j < site->networks[i].quota_count; j++)
                carry_quota(site, &site->networks[i].quotas[j], &problem->steps[t], import_kwh,
                            &state->networks[i].quota_used_kwh[j]);
            co2_kg += import_kwh * problem->networks[i].co2_kg_per_kwh[t];
        }
        if (site->co2.capped)
            carry_quota(site, &site->co2.cap, &problem->steps[t], co2_kg, &state->co2_used_kg);
    }
}

void plan_carry(const struct plan *plan, struct plant_state *state, int *starts)
{
    const struct site *site = plan->problem->site;
    for (int i = 0; i < site->machine_count; i++) {
        int started = carry_machine(plan, i, &state->machines[i]);
        if (starts)
            starts[site->machines[i].unit] += started;
    }
    for (int i = 0; i < site->storage_count; i++)
        state->storages[i].soc = plan->storages[i].soc[plan->problem->step_count - 1];
    carry_networks(plan, state);
}

static int64_t finer_step_ms(const struct profile *profile, int64_t step_ms)
{
    const struct series *column = profile->column;
    int64_t row_ms = column ? (column->stamps_ms[column->count] - column->stamps_ms[0]) / column->count : HOUR_MS;
    return min_i64(step_ms,
                   row_ms < 25 * MINUTE_MS ? 15 * MINUTE_MS : (row_ms < 50 * MINUTE_MS ? 30 * MINUTE_MS : HOUR_MS));
}

int64_t site_data_step_ms(const struct site *site)
{
    int64_t step_ms = HOUR_MS;
    for (int i = 0; i < site->load_count; i++)
        step_ms = finer_step_ms(&site->loads[i].power, step_ms);
    for (int i = 0; i < site->renewable_count; i++)
        step_ms = finer_step_ms(&site->renewables[i].power, step_ms);
    for (int i = 0; i < site->network_count; i++)
        step_ms = finer_step_ms(&site->networks[i].buy, step_ms);
    return step_ms;
}

struct problem *piece_create(const struct site *site, const struct plant_state *state, struct span span,
                             int most_steps, struct diagnostics *errors)
{
    int64_t steps_ms[PIECE_MAX_STEPS], step_ms = site_data_step_ms(site);
    int count = 0;
    for (int64_t at_ms = span.from_ms; at_ms < span.to_ms && count < most_steps; at_ms += steps_ms[count++])
        steps_ms[count] = min_i64(interval_around(&site->calendar, step_ms, at_ms).to_ms, span.to_ms) - at_ms;
    return problem_create(&(struct problem_request){.site = site,
                                                    .state = state,
                                                    .start_ms = span.from_ms,
                                                    .step_ms = steps_ms,
                                                    .step_count = count,
                                                    .bridge_gaps = true},
                          errors);
}
