#include "milp/problem/carrier_values.h"

#include <math.h>

/* Each pass follows one more conversion, as in gas to steam to cooling. */
enum { MAX_CONVERSIONS = 4 };

/* By carrier, in one step. */
struct valuation {
    double per_kwh[SITE_MAX_CARRIERS]; /* INFINITY until a source is found */
    bool traded[SITE_MAX_CARRIERS];
};

static void value_by_prices(const struct problem *problem, int t, struct valuation *valuation)
{
    for (int i = 0; i < problem->site->network_count; i++) {
        const struct network_data *data = &problem->networks[i];

        double price;
        if (data->max_import_kw[t] > 0)
            price = data->buy[t] + problem->co2_price[t] * data->co2_kg_per_kwh[t];
        else if (data->max_export_kw[t] > 0)
            price = data->sell[t];
        else
            continue;

        int carrier = problem->site->networks[i].carrier;
        valuation->traded[carrier] = true;
        valuation->per_kwh[carrier] = fmin(valuation->per_kwh[carrier], price);
    }
}

/* The machine runs at full load, and every kWh of its outputs bears the same share of the cost. */
static void value_by_curve(const struct unit *unit, const struct curve_points *points, struct valuation *valuation)
{
    const struct curve *curve = points->curve;
    int full_load = curve->point_count - 1;
    double cost_per_h = unit->running_cost_per_h;
    double output_kw = 0;

    for (int flow = 0; flow < curve->flow_count; flow++) {
        double flow_kw = curve_kw(points, full_load, flow);
        if (flow_kw < 0)
            cost_per_h -= flow_kw * valuation->per_kwh[curve->carriers[flow]];
        else
            output_kw += flow_kw;
    }
    if (output_kw <= 0)
        return;

    double cost_per_kwh = fmax(0, cost_per_h / output_kw);
    for (int flow = 0; flow < curve->flow_count; flow++) {
        int carrier = curve->carriers[flow];
        if (!valuation->traded[carrier] && curve_kw(points, full_load, flow) > 0)
            valuation->per_kwh[carrier] = fmin(valuation->per_kwh[carrier], cost_per_kwh);
    }
}

static void value_by_production(const struct problem *problem, int t, struct valuation *valuation)
{
    for (int i = 0; i < problem->site->unit_count; i++) {
        const struct unit *unit = &problem->site->units[i];

        for (int part = 0; part < unit->part_count; part++) {
            for (int mode = 0; mode < unit->parts[part].mode_count; mode++) {
                struct curve_points points = problem_curve(problem, i, part, mode, t);
                value_by_curve(unit, &points, valuation);
            }
        }
    }
}

static void value_step(struct problem *problem, int t)
{
    struct valuation valuation = {0};
    for (int i = 0; i < SITE_MAX_CARRIERS; i++)
        valuation.per_kwh[i] = INFINITY;

    value_by_prices(problem, t, &valuation);
    for (int pass = 0; pass < MAX_CONVERSIONS; pass++)
        value_by_production(problem, t, &valuation);

    /* A carrier with no source keeps the value zero. */
    for (int i = 0; i < problem->site->carrier_count; i++)
        if (isfinite(valuation.per_kwh[i]))
            problem->carrier_value[i][t] = valuation.per_kwh[i];
}

void problem_add_carrier_values(struct problem *problem)
{
    problem->carrier_value = ARENA_ARRAY(&problem->arena, double *, problem->site->carrier_count);
    for (int i = 0; i < problem->site->carrier_count; i++)
        problem->carrier_value[i] = ARENA_ARRAY(&problem->arena, double, problem->step_count);

    for (int t = 0; t < problem->step_count; t++)
        value_step(problem, t);
}
