/* What follows for each carrier from the plant's data alone: the most it can trade, and what a kWh is roughly
 * worth. */
#include <math.h>

#include "milp/problem/parts.h"

struct reach {
    double take_kw[SITE_MAX_CARRIERS], give_kw[SITE_MAX_CARRIERS];
};

static void add_unit_reach(const struct problem *problem, int index, int t, struct reach *reach)
{
    const struct unit *unit = &problem->site->units[index];
    for (int part = 0; part < unit->part_count; part++)
        for (int mode = 0; mode < unit->parts[part].mode_count; mode++) {
            struct curve_points points = problem_curve(problem, index, part, mode, t);
            for (int flow = 0; flow < points.curve->flow_count; flow++) {
                int carrier = points.curve->carriers[flow];
                reach->give_kw[carrier] += unit->count * fmax(0, curve_max_kw(&points, flow));
                reach->take_kw[carrier] += unit->count * fmax(0, -curve_min_kw(&points, flow));
            }
        }
    for (int kind = 0; kind < unit->start_count; kind++)
        for (int carrier = 0; unit->starts[kind].fuel_kwh && carrier < problem->site->carrier_count; carrier++)
            reach->take_kw[carrier] += unit->count * unit->starts[kind].fuel_kwh[carrier] / problem->steps[t].hours;
}

static struct reach plant_reach(const struct problem *problem, int t)
{
    const struct site *site = problem->site;
    struct reach reach = {0};
    for (int i = 0; i < site->load_count; i++) {
        reach.take_kw[site->loads[i].carrier] += fmax(0, problem->load_kw[i][t]);
        reach.give_kw[site->loads[i].carrier] += fmax(0, -problem->load_kw[i][t]);
    }
    for (int i = 0; i < site->renewable_count; i++) {
        reach.give_kw[site->renewables[i].carrier] += fmax(0, problem->renewables[i].available_kw[t]);
        reach.take_kw[site->renewables[i].carrier] += fmax(0, -problem->renewables[i].available_kw[t]);
    }
    for (int i = 0; i < site->storage_count; i++) {
        reach.take_kw[site->storages[i].carrier] += site->storages[i].max_charge_kw;
        reach.give_kw[site->storages[i].carrier] += site->storages[i].max_discharge_kw;
    }
    for (int i = 0; i < site->unit_count; i++)
        add_unit_reach(problem, i, t, &reach);
    return reach;
}

static double finite_or_zero(double value)
{
    return isfinite(value) ? value : 0;
}

void problem_bound_trade(struct problem *problem)
{
    const struct site *site = problem->site;
    for (int t = 0; t < problem->step_count; t++) {
        struct reach reach = plant_reach(problem, t);
        for (int i = 0; i < site->network_count; i++) {
            reach.take_kw[site->networks[i].carrier] += finite_or_zero(problem->networks[i].max_export_kw[t]);
            reach.give_kw[site->networks[i].carrier] += finite_or_zero(problem->networks[i].max_import_kw[t]);
        }
        for (int i = 0; i < site->network_count; i++) {
            struct network_data *data = &problem->networks[i];
            int carrier = site->networks[i].carrier;
            double take_kw = reach.take_kw[carrier] - finite_or_zero(data->max_export_kw[t]);
            double give_kw = reach.give_kw[carrier] - finite_or_zero(data->max_import_kw[t]);
            if (!site->carriers[carrier].dump || !isfinite(data->max_import_kw[t]))
                data->max_import_kw[t] = fmin(data->max_import_kw[t], take_kw);
            data->max_export_kw[t] = fmin(data->max_export_kw[t], give_kw);
        }
    }
}

/* At full load, with every output sharing the cost of the inputs alike. */
static void offer_production_cost(const struct problem *problem, int unit, const struct curve_points *points,
                                  const bool *traded, double *values)
{
    const struct curve *curve = points->curve;
    double cost = problem->site->units[unit].running_cost_per_h, output_kw = 0;
    for (int flow = 0; flow < curve->flow_count; flow++) {
        double kw = curve_kw(points, curve->point_count - 1, flow);
        if (kw < 0)
            cost -= kw * values[curve->carriers[flow]];
        else
            output_kw += kw;
    }
    for (int flow = 0; flow < curve->flow_count && output_kw > 0; flow++)
        if (!traded[curve->carriers[flow]] && curve_kw(points, curve->point_count - 1, flow) > 0)
            values[curve->carriers[flow]] = fmin(values[curve->carriers[flow]], fmax(0, cost / output_kw));
}

static void value_step(struct problem *problem, int t)
{
    enum { CONVERSIONS_IN_A_CHAIN = 4 };
    const struct site *site = problem->site;
    double values[SITE_MAX_CARRIERS];
    bool traded[SITE_MAX_CARRIERS] = {0};
    for (int i = 0; i < SITE_MAX_CARRIERS; i++)
        values[i] = INFINITY;
    for (int i = 0; i < site->network_count; i++) {
        const struct network_data *data = &problem->networks[i];
        int carrier = site->networks[i].carrier;
        if (data->max_import_kw[t] <= 0 && data->max_export_kw[t] <= 0)
            continue;
        traded[carrier] = true;
        double buy = data->buy[t] + problem->co2_price[t] * data->co2_kg_per_kwh[t];
        values[carrier] = fmin(values[carrier], data->max_import_kw[t] > 0 ? buy : data->sell[t]);
    }
    for (int pass = 0; pass < CONVERSIONS_IN_A_CHAIN; pass++)
        for (int i = 0; i < site->unit_count; i++)
            for (int part = 0; part < site->units[i].part_count; part++)
                for (int mode = 0; mode < site->units[i].parts[part].mode_count; mode++) {
                    struct curve_points points = problem_curve(problem, i, part, mode, t);
                    offer_production_cost(problem, i, &points, traded, values);
                }
    for (int i = 0; i < site->carrier_count; i++)
        problem->carrier_value[i][t] = finite_or_zero(values[i]);
}

void problem_value_carriers(struct problem *problem)
{
    problem->carrier_value = ARENA_ARRAY(&problem->arena, double *, problem->site->carrier_count);
    for (int i = 0; i < problem->site->carrier_count; i++)
        problem->carrier_value[i] = ARENA_ARRAY(&problem->arena, double, problem->step_count);
    for (int t = 0; t < problem->step_count; t++)
        value_step(problem, t);
}
