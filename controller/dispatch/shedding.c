#include "controller/dispatch/shedding.h"

#include <math.h>

#include "controller/dispatch/guard.h"

/* In an island, what forms the grid hides a shortage until it is at its limit. So this share is kept spare. */
#define ISLAND_SPARE 0.02
/* A load that comes back draws more than it did. */
#define PICK_UP 1.1
#define ISLAND_DWELL_MS (5 * MINUTE_MS)
#define LASTING_HOURS 0.25
/* With a network to lean on, machines have this long to start before a load is shed. */
#define PATIENCE_MS MINUTE_MS
enum { PERIODS_BETWEEN_RESTORES = 5 };

/* How much more the carrier could supply; `hours` is for how long its stores must keep that up. */
static double spare_kw(const struct dispatcher *dispatcher, const struct view *view, const struct guide *guide,
                       int carrier, double hours)
{
    const struct site *site = view->site;
    double spare = dispatcher->balance.excess_kw[carrier];
    for (int i = 0; i < site->network_count; i++)
        spare += site->networks[i].carrier == carrier
                     ? guide->networks[i].max_import_kw - dispatcher->balance.flow_kw[i]
                     : 0;
    for (int i = 0; i < site->storage_count; i++) {
        const struct storage *storage = &site->storages[i];
        double lasting_kw = fmax(0, view->storages[i].soc - storage->min_soc) * storage->capacity_kwh *
                            storage->discharge_efficiency / hours;
        spare += storage->carrier == carrier
                     ? fmin(guard_storage_range(view, i).high, lasting_kw) - dispatcher->orders.storage_kw[i]
                     : 0;
    }
    for (int i = 0; i < site->renewable_count; i++)
        if (site->renewables[i].carrier == carrier && !guide->pinned.renewables[i])
            spare += fmax(0, view->renewables[i].available_kw - dispatcher->orders.limit_kw[i]);
    for (int i = 0; i < site->machine_count; i++) {
        const struct machine_order *order = &dispatcher->orders.machines[i];
        const struct machine_view *seen = &view->machines[i];
        struct curve_points points = view_curve(view, i, 0, order->parts[0].mode);
        if (order->run && seen->known && seen->running && !seen->stuck && !guide->pinned.machines[i] &&
            points.curve->carriers[0] == carrier)
            spare += curve_max_kw(&points, 0) - order->parts[0].output_kw;
    }
    return spare;
}

/* The load to shed next, or if `shed`, to restore next; -1 if there is none. */
static int next_load(const struct dispatcher *dispatcher, const struct view *view, const struct guide *guide,
                     int carrier, bool shed)
{
    const struct load *loads = view->site->loads;
    int best = -1;
    for (int i = 0; i < view->site->load_count; i++)
        if (loads[i].carrier == carrier && loads[i].io.shed != NO_POINT && dispatcher->orders.shed[i] == shed &&
            !guide->orders.shed[i] && !view_directive(view, RESTRICT_LOAD, i) &&
            (best < 0 || (shed ? loads[i].unserved_cost > loads[best].unserved_cost
                               : loads[i].unserved_cost < loads[best].unserved_cost)))
            best = i;
    return best;
}

static int64_t last_switch_ms(const struct view *view, int carrier)
{
    int64_t last_ms = -FOREVER_MS;
    for (int i = 0; i < view->site->load_count; i++)
        if (view->site->loads[i].carrier == carrier && view->loads[i].switched_ms > last_ms)
            last_ms = view->loads[i].switched_ms;
    return last_ms;
}

static double missing_kw(const struct dispatcher *dispatcher, const struct view *view, const struct guide *guide,
                         int carrier)
{
    const struct carrier_view *seen = &view->carriers[carrier];
    if (seen->islanded)
        return ISLAND_SPARE * seen->demand_kw - spare_kw(dispatcher, view, guide, carrier, hours_of(PATIENCE_MS));
    return dispatcher->short_periods[carrier] * view->site->control.period_ms >= PATIENCE_MS
               ? -dispatcher->balance.excess_kw[carrier]
               : 0;
}

static void shed_for(struct dispatcher *dispatcher, const struct view *view, const struct guide *guide, int carrier)
{
    const struct site *site = view->site;
    int64_t calm_ms = view->now_ms - last_switch_ms(view, carrier);
    double lacking_kw = missing_kw(dispatcher, view, guide, carrier);
    /* The meters need a moment to show what was shed last. */
    for (int i; lacking_kw > 0 && calm_ms >= 2 * site->control.period_ms &&
                (i = next_load(dispatcher, view, guide, carrier, false)) >= 0;) {
        dispatcher->orders.shed[i] = dispatcher->strained = true;
        lacking_kw -= isnan(view->load_kw[i]) ? lacking_kw : view->load_kw[i];
        if (lacking_kw <= 0)
            return;
    }
    int next = next_load(dispatcher, view, guide, carrier, true);
    if (next < 0 || lacking_kw > 0 ||
        calm_ms < (view->carriers[carrier].islanded ? ISLAND_DWELL_MS
                                                    : PERIODS_BETWEEN_RESTORES * site->control.period_ms))
        return;
    /* A plan has weighed the reserve against the load already. */
    double needed_kw = PICK_UP * view->loads[next].shed_kw + ISLAND_SPARE * view->carriers[carrier].demand_kw +
                       (guide->planned ? 0 : guide->reserve_kw[carrier]);
    dispatcher->orders.shed[next] = !(spare_kw(dispatcher, view, guide, carrier, LASTING_HOURS) >= needed_kw);
}

void shed_loads(struct dispatcher *dispatcher, const struct view *view, const struct guide *guide)
{
    const struct site *site = view->site;
    bool sheddable[SITE_MAX_CARRIERS] = {0};
    for (int i = 0; i < site->load_count; i++) {
        const struct directive *directive = view_directive(view, RESTRICT_LOAD, i);
        dispatcher->orders.shed[i] =
            directive ? directive->restriction.value != 0 : view->sent.shed[i] || guide->orders.shed[i];
        sheddable[site->loads[i].carrier] |= site->loads[i].io.shed != NO_POINT;
    }
    for (int carrier = 0; carrier < site->carrier_count && !guide->manual; carrier++)
        if (sheddable[carrier])
            shed_for(dispatcher, view, guide, carrier);
}
