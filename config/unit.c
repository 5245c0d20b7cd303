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

bool machine_windows_touch(const struct calendar *calendar, const struct machine_window *windows, int count,
                           int number, struct span span)
{
    for (int i = 0; i < count; i++)
        if ((windows[i].machine == EVERY_MACHINE || windows[i].machine == number) &&
            window_touches(calendar, &windows[i].when, span))
            return true;
    return false;
}

double part_rating_kw(const struct part *part, bool second)
{
    double rating_kw = 0;
    for (int mode = 0; mode < part->mode_count; mode++) {
        const struct curve *curve = &part->modes[mode].curve;
        for (int table = 0; table < curve->table_count && (!second || curve->second != NO_FLOW); table++) {
            struct curve_points points = curve_table(curve, table);
            rating_kw = fmax(rating_kw, curve_max_kw(&points, second ? curve->second : 0));
        }
    }
    return rating_kw;
}

bool part_has_second(const struct part *part)
{
    for (int mode = 0; mode < part->mode_count; mode++)
        if (part->modes[mode].curve.shape != CURVE_LINE)
            return true;
    return false;
}

static bool has_flow(const struct unit *unit, int carrier, bool outputs_only)
{
    for (const struct part *part = unit->parts; part < unit->parts + unit->part_count; part++)
        for (const struct mode *mode = part->modes; mode < part->modes + part->mode_count; mode++)
            for (int flow = 0; flow < mode->curve.flow_count; flow++)
                for (int table = 0; table < mode->curve.table_count && mode->curve.carriers[flow] == carrier;
                     table++) {
                    struct curve_points points = curve_table(&mode->curve, table);
                    if (!outputs_only || curve_max_kw(&points, flow) > 0)
                        return true;
                }
    return false;
}

bool unit_produces(const struct unit *unit, int carrier)
{
    return has_flow(unit, carrier, true);
}

bool unit_touches(const struct unit *unit, int carrier)
{
    for (int kind = 0; kind < unit->start_count; kind++)
        if (unit->starts[kind].fuel_kwh && unit->starts[kind].fuel_kwh[carrier])
            return true;
    return has_flow(unit, carrier, false);
}

bool unit_idles_for_free(const struct unit *unit)
{
    const struct curve *curve = &unit->parts[0].modes[0].curve;
    bool idles = unit->part_count == 1 && unit->parts[0].mode_count == 1 && !unit->running_cost_per_h &&
                 !unit->stop_cost && unit->start_count == 1 && !unit->starts[0].cost && !unit->starts[0].fuel_kwh &&
                 !unit->starts[0].lead_ms && isinf(unit->starts[0].ramp_kw_per_h) &&
                 isinf(unit->ramp_up_kw_per_h) && isinf(unit->ramp_down_kw_per_h) &&
                 isinf(unit->ramp_stop_kw_per_h) && !unit->min_up_ms && !unit->min_down_ms &&
                 unit->max_starts_per_day == INT_MAX && !unit->revision_count;
    for (int table = 0; table < curve->table_count; table++)
        for (int flow = 0; flow < curve->flow_count; flow++)
            idles &= curve_table(curve, table).below[flow] == 0;
    return idles;
}
