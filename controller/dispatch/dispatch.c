#include "controller/dispatch/dispatch.h"

#include <math.h>

#include "common/number.h"
#include "controller/dispatch/guard.h"
#include "controller/dispatch/shedding.h"

/* An imbalance counts once it has lasted this long, and is this share of demand: one odd reading starts nothing. */
enum { PERIODS_TO_CONFIRM = 2 };
#define NOTICEABLE_SHARE 0.01
#define NOTICEABLE_KW 1.0

struct dispatcher dispatcher_create(struct arena *arena, const struct site *site)
{
    return (struct dispatcher){.orders = orders_create(arena, site),
                               .balance.flow_kw = ARENA_ARRAY(arena, double, site->network_count),
                               .winding_down = ARENA_ARRAY(arena, bool, site->machine_count)};
}

static int main_carrier(const struct view *view, int machine, const struct machine_order *order)
{
    return site_unit_of(view->site, machine)->parts[0].modes[order->parts[0].mode].curve.carriers[0];
}

/* Plans cannot place a start between their steps. Left to them, one with a lead time would recede for ever. */
static int64_t notice_ms(const struct site *site, int64_t lead_ms)
{
    int64_t notice = 0;
    for (int t = 0; t < site->step_count && notice < lead_ms; t++)
        notice += site->step_ms[t];
    return notice;
}

static bool wants_to_run(struct view *view, const struct guide *guide, int machine)
{
    struct machine_view *seen = &view->machines[machine];
    bool wanted = guide->orders.machines[machine].run;
    if (seen->running || !seen->known)
        return wanted;
    if (view->sent.machines[machine].run)
        return true; /* a start under way is seen through */
    int64_t lead_ms = guard_lead_ms(view, machine), start_at_ms = guide->start_at_ms[machine];
    if (seen->ready_ms == FOREVER_MS && !wanted && start_at_ms <= view->now_ms + notice_ms(view->site, lead_ms))
        seen->ready_ms = start_at_ms;
    /* The guard refused it until it was too late. */
    if (view->now_ms > seen->ready_ms + view->site->control.start_timeout_ms)
        seen->ready_ms = FOREVER_MS;
    return wanted || view->now_ms + lead_ms + view->site->control.period_ms > seen->ready_ms;
}

/* Whether a machine that makes this carrier is about to deliver. */
static bool relief_is_coming(const struct view *view, const struct orders *orders, int carrier, int64_t within_ms)
{
    for (int i = 0; i < view->site->machine_count; i++)
        if (orders->machines[i].run && view->machines[i].known && !view->machines[i].running &&
            view->machines[i].ready_ms <= view->now_ms + within_ms &&
            unit_produces(site_unit_of(view->site, i), carrier))
            return true;
    return false;
}

static void order_start(struct view *view, int machine)
{
    if (!view->sent.machines[machine].run)
        view->machines[machine].ready_ms = view->now_ms + guard_lead_ms(view, machine);
}

static void settle_run_orders(struct dispatcher *dispatcher, struct view *view, const struct guide *guide)
{
    struct machine_order *orders = dispatcher->orders.machines;
    for (int i = 0; i < view->site->machine_count; i++) {
        bool wanted = wants_to_run(view, guide, i);
        orders[i].run = guard_run(view, i, wanted);
        dispatcher->winding_down[i] = orders[i].run && !wanted && guard_may_wind_down(view, i);
        if (orders[i].run)
            order_start(view, i);
    }
    /* Make before break: a machine stays until the one that takes over from it delivers. */
    for (int i = 0; i < view->site->machine_count; i++) {
        const struct machine_order *sent = &view->sent.machines[i];
        if (!orders[i].run && sent->run && !guide->manual && view->machines[i].running &&
            guard_run(view, i, true) && relief_is_coming(view, &dispatcher->orders, main_carrier(view, i, sent), 0))
            orders[i] = *sent;
    }
}

static bool start_cheapest(struct dispatcher *dispatcher, struct view *view, const struct guide *guide, int carrier)
{
    int best = -1, best_mode = 0;
    double best_rank = INFINITY;
    for (int i = 0; i < view->site->machine_count; i++)
        for (int mode = 0; mode < site_unit_of(view->site, i)->parts[0].mode_count; mode++) {
            /* Each minute of waiting counts as a unit of money for each kWh: speed first. */
            double rank =
                production_cost(view, guide->price, i, mode, carrier) + 60 * hours_of(guard_lead_ms(view, i));
            if (rank < best_rank && !view->sent.machines[i].run && guard_run(view, i, true)) {
                best = i;
                best_mode = mode;
                best_rank = rank;
            }
        }
    if (best < 0)
        return false;
    dispatcher->orders.machines[best] = order_at_load(view, best, best_mode, 0);
    order_start(view, best);
    view->machines[best].off_plan_ms = view->now_ms;
    return true;
}

static void stop_dearest(struct dispatcher *dispatcher, struct view *view, const struct guide *guide, int carrier)
{
    int worst = -1;
    double worst_cost = -INFINITY;
    for (int i = 0; i < view->site->machine_count; i++) {
        double cost = production_cost(view, guide->price, i, dispatcher->orders.machines[i].parts[0].mode, carrier);
        bool idle = dispatcher->orders.machines[i].parts[0].output_kw <= 0;
        if (isfinite(cost) && !idle && cost > worst_cost && view->machines[i].running &&
            dispatcher->orders.machines[i].run && !guard_run(view, i, false) &&
            !view_directive(view, RESTRICT_MACHINE_ON, i)) {
            worst = i;
            worst_cost = cost;
        }
    }
    if (worst < 0)
        return;
    dispatcher->orders.machines[worst].run = false;
    view->machines[worst].off_plan_ms = view->now_ms;
}

/* Whether the stores that carry a part of the load would run out before a machine could take it. */
static bool stores_run_out(const struct dispatcher *dispatcher, const struct view *view, const struct guide *guide,
                           int carrier)
{
    const struct site *site = view->site;
    double drawn_kw = 0, left_kwh = 0;
    for (int i = 0; i < site->storage_count; i++) {
        const struct storage *storage = &site->storages[i];
        if (storage->carrier != carrier || isnan(view->storages[i].soc))
            continue;
        drawn_kw += dispatcher->orders.storage_kw[i];
        left_kwh += fmax(0, view->storages[i].soc - storage->min_soc) * storage->capacity_kwh *
                    storage->discharge_efficiency;
    }
    for (int i = 0; i < site->network_count; i++)
        if (site->networks[i].carrier == carrier)
            drawn_kw -= guide->networks[i].max_import_kw - dispatcher->balance.flow_kw[i];
    for (int i = 0; i < site->machine_count; i++) {
        const struct machine_order *order = &dispatcher->orders.machines[i];
        struct curve_points points = view_curve(view, i, 0, order->parts[0].mode);
        if (order->run && view->machines[i].running && !view->machines[i].stuck && !guide->pinned.machines[i] &&
            points.curve->carriers[0] == carrier)
            drawn_kw -= curve_max_kw(&points, 0) - order->parts[0].output_kw;
    }
    return drawn_kw > NOTICEABLE_KW && left_kwh < drawn_kw * hours_of(MINUTE_MS + 2 * site->control.period_ms);
}

static void answer_imbalance(struct dispatcher *dispatcher, struct view *view, const struct guide *guide,
                             int carrier)
{
    double noticeable_kw = fmax(NOTICEABLE_KW, NOTICEABLE_SHARE * view->carriers[carrier].demand_kw);
    double excess_kw = dispatcher->balance.excess_kw[carrier];
    int *short_periods = &dispatcher->short_periods[carrier],
        *surplus_periods = &dispatcher->surplus_periods[carrier];
    *short_periods = excess_kw < -noticeable_kw ? (int)min_i64(*short_periods + 1, INT16_MAX) : 0;
    *surplus_periods = excess_kw > noticeable_kw ? (int)min_i64(*surplus_periods + 1, INT16_MAX) : 0;
    bool lacking = *short_periods >= PERIODS_TO_CONFIRM || stores_run_out(dispatcher, view, guide, carrier);
    if (guide->manual)
        return;
    if (lacking && !relief_is_coming(view, &dispatcher->orders, carrier, view->site->control.start_timeout_ms))
        dispatcher->strained |= start_cheapest(dispatcher, view, guide, carrier);
    if (*surplus_periods && *surplus_periods % (2 * PERIODS_TO_CONFIRM) == 0)
        stop_dearest(dispatcher, view, guide, carrier);
    dispatcher->strained |= *short_periods >= PERIODS_TO_CONFIRM || *surplus_periods >= PERIODS_TO_CONFIRM ||
                            dispatcher->balance.over_peak[carrier];
}

/* True if any is being shed or restored; demand is then what it is about to be. */
static bool expect_switched_loads(const struct orders *orders, struct view *view)
{
    bool any = false;
    for (int i = 0; i < view->site->load_count; i++)
        if (orders->shed[i] != view->sent.shed[i] && view->site->loads[i].io.shed != NO_POINT) {
            view->carriers[view->site->loads[i].carrier].demand_kw +=
                orders->shed[i] ? -fmax(0, view->load_kw[i]) : view->loads[i].shed_kw;
            any = true;
        }
    return any;
}

void dispatcher_step(struct dispatcher *dispatcher, struct view *view, const struct guide *guide)
{
    orders_copy(view->site, &guide->orders, &dispatcher->orders);
    settle_run_orders(dispatcher, view, guide);
    balance_carriers(view, guide, dispatcher->winding_down, &dispatcher->orders, &dispatcher->balance);
    dispatcher->strained = false;
    for (int carrier = 0; carrier < view->site->carrier_count; carrier++)
        answer_imbalance(dispatcher, view, guide, carrier);
    shed_loads(dispatcher, view, guide);
    if (expect_switched_loads(&dispatcher->orders, view))
        balance_carriers(view, guide, dispatcher->winding_down, &dispatcher->orders, &dispatcher->balance);
    guard_orders(view, &dispatcher->orders);
}
