#include "controller/dispatch/guard.h"

#include <math.h>

#include "common/number.h"

/* A store's power tapers over this many periods before a limit, so a late reading cannot carry it past. */
enum { TAPER_PERIODS = 3 };

static int next_start_kind(const struct view *view, int machine)
{
    return unit_start_kind(site_unit_of(view->site, machine), view->now_ms - view->machines[machine].switched_ms);
}

int64_t guard_lead_ms(const struct view *view, int machine)
{
    return site_unit_of(view->site, machine)->starts[next_start_kind(view, machine)].lead_ms;
}

bool guard_may_start(const struct view *view, int machine)
{
    const struct unit *unit = site_unit_of(view->site, machine);
    const struct machine_view *seen = &view->machines[machine];
    const struct zone *zone = view->site->calendar.zone;
    int64_t ready_ms = view->now_ms + guard_lead_ms(view, machine);
    int starts = zone_day(zone, ready_ms) == zone_day(zone, view->now_ms) ? seen->starts_today : 0;
    return seen->known && !seen->running && view->now_ms >= seen->resting_until_ms &&
           !view_directive(view, RESTRICT_MACHINE_OFF, machine) &&
           ready_ms - seen->switched_ms >= unit->min_down_ms && starts < unit->max_starts_per_day &&
           !view_in_maintenance(view, machine, (struct span){view->now_ms, ready_ms + unit->min_up_ms + 1});
}

bool guard_may_wind_down(const struct view *view, int machine)
{
    return view->now_ms - view->machines[machine].switched_ms >= site_unit_of(view->site, machine)->min_up_ms;
}

static bool is_low_enough_to_stop(const struct view *view, int machine)
{
    struct part_order sent = view->sent.machines[machine].parts[0];
    struct curve_points points = view_curve(view, machine, 0, sent.mode);
    double ramp_kw = site_unit_of(view->site, machine)->ramp_stop_kw_per_h * hours_of(view->site->step_ms[0]);
    return sent.output_kw <= fmax(ramp_kw, curve_min_kw(&points, 0)) + 1e-3;
}

bool guard_run(const struct view *view, int machine, bool wish)
{
    const struct machine_view *seen = &view->machines[machine];
    bool ordered = view->sent.machines[machine].run;
    if (!seen->known)
        return ordered;
    /* An order stays in force for a period, and may be late by another. */
    if (view_in_maintenance(view, machine,
                            (struct span){view->now_ms, view->now_ms + 2 * view->site->control.period_ms}))
        return false;
    if (!ordered)
        return wish && guard_may_start(view, machine);
    return wish || (seen->running && !(guard_may_wind_down(view, machine) && is_low_enough_to_stop(view, machine)));
}

struct range_kw guard_output_range(const struct view *view, int machine, int part, int mode)
{
    const struct unit *unit = site_unit_of(view->site, machine);
    const struct machine_view *seen = &view->machines[machine];
    struct curve_points points = view_curve(view, machine, part, mode);
    double least_kw = curve_min_kw(&points, 0), most_kw = curve_max_kw(&points, 0);
    double hours = hours_of(max_i64(view->elapsed_ms, 1)), low_kw = least_kw, high_kw = most_kw;
    if (part == 0 && seen->running) {
        double before_kw = view->sent.machines[machine].parts[0].output_kw;
        low_kw = before_kw - unit->ramp_down_kw_per_h * hours;
        high_kw = before_kw + unit->ramp_up_kw_per_h * hours;
        const struct start_kind *start = seen->start_kind < 0 ? NULL : &unit->starts[seen->start_kind];
        int64_t running_ms = view->now_ms - seen->switched_ms;
        if (start && running_ms < max_i64(start->ramp_for_ms, view->site->step_ms[0]))
            high_kw = fmin(high_kw, start->ramp_kw_per_h * (hours_of(running_ms) + hours));
    } else if (part == 0) {
        high_kw = fmin(unit->starts[next_start_kind(view, machine)].ramp_kw_per_h, unit->ramp_up_kw_per_h) * hours;
    }
    high_kw = clamp(high_kw, least_kw, most_kw);
    return (struct range_kw){clamp(low_kw, least_kw, high_kw), high_kw};
}

struct range_kw guard_storage_range(const struct view *view, int storage)
{
    const struct storage *store = &view->site->storages[storage];
    double soc = view->storages[storage].soc;
    if (isnan(soc))
        return (struct range_kw){0, 0};
    double kw_per_soc = store->capacity_kwh / hours_of(TAPER_PERIODS * view->site->control.period_ms);
    return (struct range_kw){
        -clamp((store->max_soc - soc) * kw_per_soc / store->charge_efficiency, 0, store->max_charge_kw),
        clamp((soc - store->min_soc) * kw_per_soc * store->discharge_efficiency, 0, store->max_discharge_kw)};
}

static double or_zero(double value)
{
    return isnan(value) ? 0 : value;
}

struct part_order guard_part(const struct view *view, int machine, int part, struct part_order order)
{
    if (order.mode < 0 || order.mode >= site_unit_of(view->site, machine)->parts[part].mode_count)
        order.mode = view->sent.machines[machine].parts[part].mode;
    struct range_kw range = guard_output_range(view, machine, part, order.mode);
    struct curve_points points = view_curve(view, machine, part, order.mode);
    double flows_kw[CURVE_MAX_FLOWS] = {0};
    order.output_kw = clamp(or_zero(order.output_kw), range.low, range.high);
    if (points.curve->second != NO_FLOW)
        curve_flows(&points, order.output_kw, or_zero(order.second_kw), flows_kw);
    order.second_kw = points.curve->second != NO_FLOW ? flows_kw[points.curve->second] : 0;
    return order;
}

void guard_orders(const struct view *view, struct orders *orders)
{
    const struct site *site = view->site;
    for (int i = 0; i < site->machine_count; i++) {
        struct machine_order *order = &orders->machines[i];
        order->run = guard_run(view, i, order->run);
        for (int part = 0; part < site_unit_of(site, i)->part_count; part++)
            if (!view->machines[i].known)
                order->parts[part] = view->sent.machines[i].parts[part];
            else if (order->run)
                order->parts[part] = guard_part(view, i, part, order->parts[part]);
            else
                order->parts[part] = (struct part_order){.mode = view->sent.machines[i].parts[part].mode};
    }
    for (int i = 0; i < site->storage_count; i++) {
        struct range_kw range = guard_storage_range(view, i);
        orders->storage_kw[i] = clamp(or_zero(orders->storage_kw[i]), range.low, range.high);
    }
    for (int i = 0; i < site->load_count; i++)
        orders->shed[i] &= site->loads[i].io.shed != NO_POINT;
    for (int i = 0; i < site->renewable_count; i++) {
        const struct renewable *renewable = &site->renewables[i];
        bool limited = renewable->curtailable && renewable->io.limit != NO_POINT &&
                       orders->limit_kw[i] < renewable->max_power_kw;
        orders->limit_kw[i] = limited ? fmax(0, orders->limit_kw[i]) : INFINITY;
    }
}
