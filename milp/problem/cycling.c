#include "milp/problem/cycling.h"

#include <string.h>

static bool can_be_extended_to_zero(const struct curve *curve)
{
    for (int table = 0; table < curve->table_count; table++)
        if (curve_point_flows_kw(curve, table, 0)[CURVE_MAIN_FLOW] <= 0)
            return false;
    return curve->point_count < CURVE_MAX_POINTS;
}

/* A copy with one more point in front, at which every flow is zero. */
static const struct curve *extend_to_zero(struct arena *arena, const struct curve *curve)
{
    struct curve *extended = ARENA_COPY(arena, curve, 1);
    extended->point_count++;
    extended->column_count++;
    extended->kw = ARENA_ARRAY(arena, double, curve_value_count(extended));

    size_t table_bytes = (size_t)curve->point_count * (size_t)curve->flow_count * sizeof *curve->kw;
    for (int table = 0; table < curve->table_count; table++)
        memcpy(curve_point_flows_kw(extended, table, 1), curve_point_flows_kw(curve, table, 0), table_bytes);
    return extended;
}

/* Cycling makes a curve non-convex and the search slower. So it is left out where the demand keeps all of the
 * carrier's self-regulating machines at their minimum load or above. */
static bool demand_may_be_too_low(const struct problem *problem, int carrier, int t)
{
    const struct site *site = problem->site;
    double spare_demand_kw = problem_load_kw(problem, carrier, t);

    for (int i = 0; i < site->renewable_count; i++)
        if (site->renewables[i].carrier == carrier)
            spare_demand_kw -= problem->renewables[i].available_kw[t];

    for (int i = 0; i < site->unit_count; i++) {
        const struct unit *unit = &site->units[i];
        bool shares_the_load = unit->self_regulating && unit_main_carrier(unit) == carrier;

        if (shares_the_load)
            spare_demand_kw -= unit->count * problem_continuous_load_kw(problem, i, 0, t);
        else if (unit_produces(unit, carrier))
            return true;
    }
    return spare_demand_kw < 0;
}

void problem_add_cycling(struct problem *problem)
{
    for (int i = 0; i < problem->site->unit_count; i++) {
        const struct unit *unit = &problem->site->units[i];
        const struct curve *curve = &unit->parts[0].modes[0].curve;
        if (!unit->self_regulating || !can_be_extended_to_zero(curve))
            continue;

        struct unit_data *data = &problem->units[i];
        data->cycling_curve = extend_to_zero(&problem->arena, curve);
        data->may_cycle = ARENA_ARRAY(&problem->arena, bool, problem->step_count);
        for (int t = 0; t < problem->step_count; t++)
            data->may_cycle[t] = demand_may_be_too_low(problem, unit_main_carrier(unit), t);
    }
}
