#include "milp/problem/problem.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/number.h"
#include "config/price.h"
#include "milp/problem/parts.h"

struct sampler {
    struct problem *problem;
    bool live, bridge_gaps;
    struct diagnostics *errors;
};

static void report_gap(const struct sampler *sampler, const struct profile *profile, const struct step *step)
{
    const struct series *column = profile->column;
    diagnostics_add(sampler->errors, sampler->problem->site->path, profile->line,
                    "the column '%s' has no value from %s to %s; %s runs from %s to %s", column->name,
                    timestamp_text(step->start_ms).text, timestamp_text(step->end_ms).text, column->file,
                    timestamp_text(column->stamps_ms[0]).text,
                    timestamp_text(column->stamps_ms[column->count]).text);
}

static double *sample(const struct sampler *sampler, const struct profile *profile, double least)
{
    struct problem *problem = sampler->problem;
    double *values = ARENA_ARRAY(&problem->arena, double, problem->step_count);
    for (int t = 0; t < problem->step_count; t++) {
        const struct step *step = &problem->steps[t];
        double value =
            (sampler->bridge_gaps ? profile_bridged : profile_mean)(profile, step->start_ms, step->end_ms);
        if (isnan(value)) {
            report_gap(sampler, profile, step);
            break;
        }
        values[t] = fmax(value, least);
    }
    return values;
}

static double *copy_forecast(struct problem *problem, const double *forecast_kw)
{
    double *values = ARENA_ARRAY(&problem->arena, double, problem->step_count);
    return memcpy(values, forecast_kw, (size_t)problem->step_count * sizeof *values);
}

static struct incentive_data sample_incentive(const struct sampler *sampler, const struct incentive *incentive)
{
    return (struct incentive_data){sample(sampler, &incentive->generation, 0),
                                   sample(sampler, &incentive->export, 0)};
}

static void lay_steps(struct problem *problem, const struct problem_request *request)
{
    const int64_t *step_ms = request->step_ms ? request->step_ms : request->site->step_ms;
    problem->step_count = request->step_ms ? request->step_count : request->site->step_count;
    problem->steps = ARENA_ARRAY(&problem->arena, struct step, problem->step_count);
    int64_t start_ms = request->start_ms;
    for (int t = 0; t < problem->step_count; start_ms += step_ms[t++])
        problem->steps[t] = (struct step){start_ms, start_ms + step_ms[t], hours_of(step_ms[t])};
}

static void sample_networks(const struct sampler *sampler)
{
    struct problem *problem = sampler->problem;
    const struct site *site = problem->site;
    problem->networks = ARENA_ARRAY(&problem->arena, struct network_data, site->network_count);
    for (int i = 0; i < site->network_count; i++) {
        const struct network *network = &site->networks[i];
        struct network_data *data = &problem->networks[i];
        data->buy = sample(sampler, &network->buy, -INFINITY);
        data->sell = sample(sampler, &network->sell, -INFINITY);
        data->co2_kg_per_kwh = sample(sampler, &network->co2_kg_per_kwh, 0);
        data->max_import_kw = sample(sampler, &network->max_import, 0);
        data->max_export_kw = sample(sampler, &network->max_export, 0);
        data->price_estimated = ARENA_ARRAY(&problem->arena, bool, problem->step_count);
        for (int t = 0; t < problem->step_count && sampler->bridge_gaps; t++) {
            struct price price =
                network_price(network, (struct span){problem->steps[t].start_ms, problem->steps[t].end_ms},
                              sampler->live ? problem->steps[0].start_ms : FOREVER_MS);
            data->price_estimated[t] = price.estimated;
            /* A gap in the past is bridged as the simulator does. */
            if (sampler->live && !isnan(price.buy + price.sell)) {
                data->buy[t] = price.buy;
                data->sell[t] = price.sell;
            }
        }
    }
    problem->co2_price = sample(sampler, &site->co2.price, 0);
}

static void sample_demand(const struct sampler *sampler, const struct problem_request *request)
{
    struct problem *problem = sampler->problem;
    const struct site *site = problem->site;
    problem->reserve_kw = ARENA_ARRAY(&problem->arena, double *, site->carrier_count);
    for (int i = 0; i < site->carrier_count; i++)
        problem->reserve_kw[i] =
            sample(sampler,
                   plant_state_islanded(site, &problem->state, i) ? &site->carriers[i].reserve.islanded
                                                                  : &site->carriers[i].reserve.power,
                   0);
    problem->excess_kw = request->excess_kw ? ARENA_ARRAY(&problem->arena, double *, site->carrier_count) : NULL;
    for (int i = 0; i < site->carrier_count && request->excess_kw; i++)
        problem->excess_kw[i] = copy_forecast(problem, request->excess_kw[i]);
    problem->load_kw = ARENA_ARRAY(&problem->arena, double *, site->load_count);
    for (int i = 0; i < site->load_count; i++)
        problem->load_kw[i] = request->load_kw ? copy_forecast(problem, request->load_kw[i])
                                               : sample(sampler, &site->loads[i].power, -INFINITY);
    problem->renewables = ARENA_ARRAY(&problem->arena, struct renewable_data, site->renewable_count);
    for (int i = 0; i < site->renewable_count; i++) {
        const struct renewable *renewable = &site->renewables[i];
        struct renewable_data *data = &problem->renewables[i];
        data->available_kw = request->renewable_kw ? copy_forecast(problem, request->renewable_kw[i])
                                                   : sample(sampler, &renewable->power, -INFINITY);
        for (int t = 0; t < problem->step_count; t++)
            data->available_kw[t] = fmin(data->available_kw[t], renewable->max_power_kw);
        data->curtailable = renewable->curtailable && (!request->live || renewable->io.limit != NO_POINT);
        data->incentive = sample_incentive(sampler, &renewable->incentive);
    }
}

static void sample_units(const struct sampler *sampler)
{
    struct problem *problem = sampler->problem;
    const struct site *site = problem->site;
    problem->units = ARENA_ARRAY(&problem->arena, struct unit_data, site->unit_count);
    for (int i = 0; i < site->unit_count; i++) {
        const struct unit *unit = &site->units[i];
        problem->units[i].incentive = sample_incentive(sampler, &unit->incentive);
        for (int part = 0; part < unit->part_count; part++)
            for (int mode = 0; mode < unit->parts[part].mode_count; mode++)
                problem->units[i].condition[part][mode] =
                    sample(sampler, &unit->parts[part].modes[mode].curve.condition, -INFINITY);
    }
}

struct problem *problem_create(const struct problem_request *request, struct diagnostics *errors)
{
    const struct site *site = request->site;
    int errors_before = errors->count;
    struct problem *problem = NEW(struct problem);
    struct sampler sampler = {problem, request->live, request->live || request->bridge_gaps, errors};
    problem->site = site;
    problem->cyclic = request->cyclic;
    problem->state = plant_state_copy(&problem->arena, site, request->state);
    lay_steps(problem, request);
    sample_networks(&sampler);
    sample_demand(&sampler, request);
    sample_units(&sampler);
    for (int i = 0; i < site->storage_count; i++)
        if (isnan(problem->state.storages[i].soc))
            diagnostics_add(errors, site->path, site->storages[i].line,
                            "%s: a plan from the file needs initial_soc", site->storages[i].name);
    if (errors->count > errors_before) {
        problem_destroy(problem);
        return NULL;
    }
    problem_add_duties(problem);
    problem_restrict_flows(problem);
    problem_bound_trade(problem);
    problem_add_billing(problem, request->live);
    problem_value_carriers(problem);
    problem_add_storages(problem, request->live);
    problem_restrict_storages(problem);
    return problem;
}

void problem_destroy(struct problem *problem)
{
    if (problem)
        arena_release(&problem->arena);
    free(problem);
}

int problem_step_at(const struct problem *problem, int64_t time_ms)
{
    int t = 0;
    while (t + 1 < problem->step_count && problem->steps[t].end_ms <= time_ms)
        t++;
    return t;
}

double problem_min_load_kw(const struct problem *problem, int unit, int t)
{
    const struct part *part = &problem->site->units[unit].parts[0];
    double entry_kw = 0;
    for (int mode = 0; mode < part->mode_count; mode++) {
        double least_kw = INFINITY;
        for (int other = 0; other < part->mode_count; other++) {
            struct curve_points points = problem_curve(problem, unit, 0, other, t);
            if (points.curve->carriers[0] == part->modes[mode].curve.carriers[0])
                least_kw = fmin(least_kw, curve_min_kw(&points, 0));
        }
        entry_kw = fmax(entry_kw, least_kw);
    }
    return entry_kw;
}

double step_overlap_hours(const struct step *step, struct span span)
{
    return span_overlap_hours((struct span){step->start_ms, step->end_ms}, span);
}
