#include "controller/dispatch/guide.h"

#include <math.h>

#include "common/number.h"

/* Meter noise must not carry the flow past a limit or a peak. */
#define LIMIT_SHARE 0.997
/* An overshoot early in a metering interval is made up later in it, but not by cutting import below this share. */
#define DEEPEST_MAKE_UP 0.7
/* A load is switched whole, so it goes once the plan leaves this share of it unserved. */
#define UNSERVED_TO_SHED 0.05

struct guide guide_create(struct arena *arena, const struct site *site)
{
    return (struct guide){.orders = orders_create(arena, site),
                          .pinned = {ARENA_ARRAY(arena, bool, site->machine_count),
                                     ARENA_ARRAY(arena, bool, site->storage_count),
                                     ARENA_ARRAY(arena, bool, site->renewable_count)},
                          .start_at_ms = ARENA_ARRAY(arena, int64_t, site->machine_count),
                          .networks = ARENA_ARRAY(arena, struct network_guide, site->network_count),
                          .storage_value = ARENA_ARRAY(arena, double, site->storage_count)};
}

static double import_that_holds(const struct view *view, const struct charge_view *charge, double peak_kw)
{
    double left_kwh =
        LIMIT_SHARE * peak_kw * hours_of(charge->interval.to_ms - charge->interval.from_ms) - charge->interval_kwh;
    return clamp(left_kwh / hours_of(charge->interval.to_ms - view->now_ms), DEEPEST_MAKE_UP * peak_kw,
                 LIMIT_SHARE * peak_kw);
}

static double peak_to_hold_kw(const struct view *view, int index, const struct plan *plan)
{
    const struct network *network = &view->site->networks[index];
    const struct network_view *seen = &view->networks[index];
    double held_kw = INFINITY;
    for (int i = 0; i < network->charge_count; i++) {
        double peak_kw = seen->charges[i].peak_kw;
        for (int j = 0; plan && j < plan->problem->peak_count; j++) {
            const struct peak *peak = &plan->problem->peaks[j];
            if (peak->network == index && peak->charge == i &&
                peak->billing.to_ms == seen->charges[i].billing.to_ms)
                peak_kw = fmax(peak_kw, plan_peak_kw(plan, peak));
        }
        if (network->charges[i].price_per_kw > 0 &&
            window_holds(&view->site->calendar, &network->charges[i].when, seen->charges[i].interval.from_ms))
            held_kw = fmin(held_kw, import_that_holds(view, &seen->charges[i], peak_kw));
    }
    for (int i = 0; i < network->quota_count; i++)
        if (seen->quotas[i].used >= network->quotas[i].amount)
            held_kw = 0;
    return held_kw;
}

static double limit_now_kw(const struct view *view, int network, const struct profile *limit)
{
    double limit_kw =
        view->networks[network].open ? 0 : fmax(0, profile_bridged(limit, view->now_ms, view->now_ms + 1));
    for (const struct directive *cap = view->directives; cap < view->directives + view->directive_count; cap++)
        if (cap->restriction.kind == RESTRICT_IMPORT && cap->restriction.asset == network &&
            cap->restriction.span.from_ms <= view->now_ms && limit == &view->site->networks[network].max_import)
            limit_kw = fmin(limit_kw, cap->restriction.value);
    return LIMIT_SHARE * limit_kw;
}

void guide_hold(struct guide *guide, const struct view *view, const struct problem *problem)
{
    const struct site *site = view->site;
    int t = problem_step_at(problem, view->now_ms);
    orders_copy(site, &view->sent, &guide->orders);
    for (int i = 0; i < site->carrier_count; i++) {
        guide->price[i] = problem->carrier_value[i][t];
        guide->reserve_kw[i] = problem->reserve_kw[i][t];
        guide->demand_kw[i] = 0;
    }
    guide->manual = guide->planned = false;
    for (int i = 0; i < site->load_count; i++) {
        guide->demand_kw[site->loads[i].carrier] += view->sent.shed[i] ? 0 : problem->load_kw[i][t];
        guide->orders.shed[i] = false;
    }
    for (int i = 0; i < site->machine_count; i++)
        guide->start_at_ms[i] = FOREVER_MS;
    for (int i = 0; i < site->renewable_count; i++)
        guide->orders.limit_kw[i] = INFINITY;
    for (int i = 0; i < site->storage_count; i++) {
        guide->orders.storage_kw[i] = 0;
        guide->storage_value[i] = NAN;
    }
    for (int i = 0; i < site->network_count; i++) {
        const struct network_data *data = &problem->networks[i];
        guide->networks[i] =
            (struct network_guide){.flow_kw = NAN,
                                   .buy = data->buy[t] + problem->co2_price[t] * data->co2_kg_per_kwh[t],
                                   .sell = data->sell[t],
                                   .max_import_kw = limit_now_kw(view, i, &site->networks[i].max_import),
                                   .max_export_kw = limit_now_kw(view, i, &site->networks[i].max_export),
                                   .peak_kw = peak_to_hold_kw(view, i, NULL)};
    }
}

void guide_take_over(struct guide *guide, const struct view *view, const struct problem *problem)
{
    guide_hold(guide, view, problem);
    for (int i = 0; i < view->site->storage_count; i++)
        guide->orders.storage_kw[i] = view->sent.storage_kw[i];
}

void guide_manual(struct guide *guide, const struct view *view, const struct problem *problem)
{
    guide_hold(guide, view, problem);
    guide->manual = true;
}

static void obey_on_machine(struct guide *guide, const struct view *view, int machine)
{
    const struct directive *off = view_directive(view, RESTRICT_MACHINE_OFF, machine),
                           *on = view_directive(view, RESTRICT_MACHINE_ON, machine);
    struct machine_order *order = &guide->orders.machines[machine];
    bool fixed = on && !isnan(on->restriction.value);
    guide->pinned.machines[machine] = guide->manual || off || fixed;
    order->run = !off && (on || order->run);
    if (off || on)
        guide->start_at_ms[machine] = FOREVER_MS;
    if (fixed)
        order->parts[0].output_kw = on->restriction.value;
}

void guide_obey(struct guide *guide, const struct view *view)
{
    const struct site *site = view->site;
    for (int i = 0; i < site->machine_count; i++)
        obey_on_machine(guide, view, i);
    for (int i = 0; i < site->storage_count; i++) {
        const struct directive *power = view_directive(view, RESTRICT_STORAGE_POWER, i);
        guide->pinned.storages[i] = guide->manual || power;
        guide->orders.storage_kw[i] = power ? power->restriction.value : guide->orders.storage_kw[i];
    }
    for (int i = 0; i < site->renewable_count; i++) {
        const struct directive *limit = view_directive(view, RESTRICT_RENEWABLE, i);
        guide->pinned.renewables[i] = guide->manual || limit;
        guide->orders.limit_kw[i] = limit ? limit->restriction.value : guide->orders.limit_kw[i];
    }
}

static void follow_machine(struct guide *guide, const struct view *view, const struct plan *plan, int machine,
                           int t)
{
    const struct problem *problem = plan->problem;
    const struct machine_plan *planned = &plan->machines[machine];
    const struct machine_view *seen = &view->machines[machine];
    if (problem->state.machines[machine].unavailable || seen->off_plan_ms >= problem->steps[0].start_ms ||
        view->now_ms - seen->off_plan_ms < DWELL_MS)
        return;
    int next = t;
    while (next < problem->step_count && !planned->on[next])
        next++;
    guide->orders.machines[machine].run = next == t;
    if (next < problem->step_count)
        guide->start_at_ms[machine] = problem->steps[next].start_ms;
    /* A start that this plan was told of may arrive before the step it is counted from. */
    if (problem->state.machines[machine].start_called && seen->running &&
        seen->switched_ms >= problem->steps[0].start_ms)
        guide->orders.machines[machine].run |=
            next < problem->step_count && problem->machines[machine].duty[next] == DUTY_ON;
    for (int i = 0; i < site_unit_of(view->site, machine)->part_count && next < problem->step_count; i++)
        guide->orders.machines[machine].parts[i] =
            (struct part_order){(int)planned->parts[i].mode[next], planned->parts[i].output_kw[next],
                                planned->parts[i].second_kw[next]};
}

void guide_from_plan(struct guide *guide, const struct view *view, const struct plan *plan)
{
    const struct site *site = view->site;
    const struct problem *problem = plan->problem;
    int t = problem_step_at(problem, view->now_ms);
    guide_hold(guide, view, problem);
    guide->planned = true;
    for (int i = 0; i < site->load_count; i++)
        guide->orders.shed[i] = plan->unserved_kw[i][t] > UNSERVED_TO_SHED * problem->load_kw[i][t] + 1e-3;
    for (int i = 0; i < site->carrier_count && plan->header.priced; i++)
        guide->price[i] = plan->carriers[i].price[t];
    for (int i = 0; i < site->machine_count; i++)
        follow_machine(guide, view, plan, i, t);
    for (int i = 0; i < site->storage_count; i++) {
        guide->orders.storage_kw[i] = plan->storages[i].power_kw[t];
        if (plan->header.priced && !problem->state.storages[i].unavailable)
            guide->storage_value[i] = plan->storages[i].value[t];
    }
    for (int i = 0; i < site->renewable_count; i++)
        if (plan->used_kw[i][t] < problem->renewables[i].available_kw[t] - 0.1)
            guide->orders.limit_kw[i] = plan->used_kw[i][t];
    for (int i = 0; i < site->network_count; i++) {
        guide->networks[i].flow_kw = plan->networks[i].import_kw[t] - plan->networks[i].export_kw[t];
        guide->networks[i].peak_kw = peak_to_hold_kw(view, i, plan);
    }
}

struct machine_order order_at_load(const struct view *view, int machine, int mode, double share)
{
    struct machine_order order = {.run = true};
    for (int part = 0; part < site_unit_of(view->site, machine)->part_count; part++) {
        struct curve_points points = view_curve(view, machine, part, part ? 0 : mode);
        double least_kw = curve_min_kw(&points, 0),
               output_kw = least_kw + share * (curve_max_kw(&points, 0) - least_kw);
        double flows_kw[CURVE_MAX_FLOWS] = {0};
        curve_flows(&points, output_kw, INFINITY, flows_kw);
        order.parts[part] = (struct part_order){
            part ? 0 : mode, output_kw, points.curve->second == NO_FLOW ? 0 : flows_kw[points.curve->second]};
    }
    return order;
}

double production_cost(const struct view *view, const double *prices, int machine, int mode, int carrier)
{
    const struct unit *unit = site_unit_of(view->site, machine);
    struct machine_order full = order_at_load(view, machine, mode, 1);
    double net_kw[SITE_MAX_CARRIERS] = {0};
    view_add_flows(view, machine, full.parts, 1, net_kw);
    double cost = unit->running_cost_per_h + unit->energy_cost_per_kwh * full.parts[0].output_kw;
    for (int i = 0; i < view->site->carrier_count; i++)
        cost -= i == carrier ? 0 : net_kw[i] * prices[i];
    return net_kw[carrier] > 0 ? cost / net_kw[carrier] : INFINITY;
}
