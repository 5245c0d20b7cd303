#include "config/unit.h"

#include <limits.h>
#include <math.h>

int unit_start_kind(const struct unit *unit, int64_t stopped_ms)
{
    int kind = 0;

    while (kind + 1 < unit->start_count && unit->starts[kind + 1].after_ms <= stopped_ms)
        kind++;
    return kind;
}

bool machine_windows_overlap(const struct calendar *calendar, const struct machine_window *windows, int count,
                             int number, struct span span)
{
    for (int i = 0; i < count; i++) {
        bool applies = windows[i].machine == EVERY_MACHINE || windows[i].machine == number;
        if (applies && window_overlaps(calendar, &windows[i].when, span))
            return true;
    }
    return false;
}

/* The maximum of a flow over all tables. It is 0 for a flow that is never produced. */
static double max_production_kw(const struct curve *curve, int flow)
{
    double max_kw = 0;

    for (int table = 0; table < curve->table_count; table++) {
        struct curve_points points = curve_table(curve, table);
        max_kw = fmax(max_kw, curve_max_kw(&points, flow));
    }
    return max_kw;
}

double part_rating_kw(const struct part *part, bool second)
{
    double rating_kw = 0;

    for (int mode = 0; mode < part->mode_count; mode++) {
        const struct curve *curve = &part->modes[mode].curve;
        int flow = second ? curve->second : CURVE_MAIN_FLOW;

        if (flow != NO_FLOW)
            rating_kw = fmax(rating_kw, max_production_kw(curve, flow));
    }
    return rating_kw;
}

bool part_has_second(const struct part *part)
{
    for (int mode = 0; mode < part->mode_count; mode++) {
        if (part->modes[mode].curve.shape != CURVE_LINE)
            return true;
    }
    return false;
}

static bool curve_has_flow(const struct curve *curve, int carrier, bool outputs_only)
{
    for (int flow = 0; flow < curve->flow_count; flow++) {
        if (curve->carriers[flow] != carrier)
            continue;

        for (int table = 0; table < curve->table_count; table++) {
            struct curve_points points = curve_table(curve, table);
            if (!outputs_only || curve_max_kw(&points, flow) > 0)
                return true;
        }
    }
    return false;
}

static bool unit_has_flow(const struct unit *unit, int carrier, bool outputs_only)
{
    for (int i = 0; i < unit->part_count; i++) {
        const struct part *part = &unit->parts[i];

        for (int mode = 0; mode < part->mode_count; mode++) {
            if (curve_has_flow(&part->modes[mode].curve, carrier, outputs_only))
                return true;
        }
    }
    return false;
}

bool unit_produces(const struct unit *unit, int carrier)
{
    return unit_has_flow(unit, carrier, true);
}

bool unit_uses_carrier(const struct unit *unit, int carrier)
{
    for (int kind = 0; kind < unit->start_count; kind++) {
        const double *fuel_kwh = unit->starts[kind].fuel_kwh;
        if (fuel_kwh && fuel_kwh[carrier] != 0)
            return true;
    }
    return unit_has_flow(unit, carrier, false);
}

/* The maximum over all tables, as a positive power. It is 0 for a flow that is never consumed. */
static double max_consumption_kw(const struct curve *curve, int flow)
{
    double max_kw = 0;

    for (int table = 0; table < curve->table_count; table++) {
        struct curve_points points = curve_table(curve, table);
        max_kw = fmax(max_kw, -curve_min_kw(&points, flow));
    }
    return max_kw;
}

static double curve_flow_rating_kw(const struct curve *curve, int carrier, bool produces)
{
    double rating_kw = 0;

    for (int flow = 0; flow < curve->flow_count; flow++) {
        if (curve->carriers[flow] == carrier)
            rating_kw += produces ? max_production_kw(curve, flow) : max_consumption_kw(curve, flow);
    }
    return rating_kw;
}

double unit_flow_rating_kw(const struct unit *unit, int carrier, bool produces)
{
    double rating_kw = 0;

    for (int i = 0; i < unit->part_count; i++) {
        const struct part *part = &unit->parts[i];
        double part_kw = 0;

        for (int mode = 0; mode < part->mode_count; mode++)
            part_kw = fmax(part_kw, curve_flow_rating_kw(&part->modes[mode].curve, carrier, produces));
        rating_kw += part_kw;
    }
    return rating_kw;
}

static bool curve_has_by_product(const struct curve *curve, int carrier)
{
    for (int flow = CURVE_MAIN_FLOW + 1; flow < curve->flow_count; flow++) {
        if (curve->carriers[flow] == carrier && flow != curve->second && max_production_kw(curve, flow) > 0)
            return true;
    }
    return false;
}

bool unit_has_by_product(const struct unit *unit, int carrier)
{
    for (int i = 0; i < unit->part_count; i++) {
        const struct part *part = &unit->parts[i];

        for (int mode = 0; mode < part->mode_count; mode++) {
            if (curve_has_by_product(&part->modes[mode].curve, carrier))
                return true;
        }
    }
    return false;
}

bool unit_has_one_curve(const struct unit *unit)
{
    return unit->part_count == 1 && unit->parts[0].mode_count == 1;
}

bool unit_has_ramp_limit(const struct unit *unit)
{
    for (int kind = 0; kind < unit->start_count; kind++) {
        if (!isinf(unit->starts[kind].ramp_kw_per_h))
            return true;
    }
    return !isinf(unit->ramp_up_kw_per_h) || !isinf(unit->ramp_down_kw_per_h) || !isinf(unit->ramp_stop_kw_per_h);
}

static bool first_point_is_zero(const struct curve *curve)
{
    for (int table = 0; table < curve->table_count; table++) {
        const double *flows_kw = curve_point_flows_kw(curve, table, 0);

        for (int flow = 0; flow < curve->flow_count; flow++) {
            if (flows_kw[flow] != 0)
                return false;
        }
    }
    return true;
}

bool unit_idles_for_free(const struct unit *unit)
{
    if (!unit_has_one_curve(unit) || unit->start_count != 1 || unit_has_ramp_limit(unit))
        return false;

    const struct start_kind *start = &unit->starts[0];
    bool has_costs = unit->running_cost_per_h != 0 || unit->stop_cost != 0 || start->cost != 0 || start->fuel_kwh;
    bool has_delays = start->lead_ms != 0 || unit->min_up_ms != 0 || unit->min_down_ms != 0;
    bool has_schedule_limits = unit->max_starts_per_day != INT_MAX || unit->revision_count > 0;
    if (has_costs || has_delays || has_schedule_limits)
        return false;

    return first_point_is_zero(&unit->parts[0].modes[0].curve);
}
