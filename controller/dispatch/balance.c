#include "controller/dispatch/balance.h"

#include <math.h>

#include "common/number.h"
#include "controller/dispatch/guard.h"
#include "controller/dispatch/levers.h"

/* A move for one carrier unsettles the next: chiller, then boiler, then fuel. */
enum { PASSES = 6, EXTRA_PULLS = 16 };

static bool is_blind(const struct view *view, int carrier)
{
    return view->carriers[carrier].meter_stale && isnan(view->carriers[carrier].demand_kw);
}

static void place_machine(struct dispatch *dispatch, int index)
{
    const struct view *view = dispatch->view;
    const struct machine_view *seen = &view->machines[index];
    struct machine_order *order = &dispatch->orders->machines[index];
    for (int part = 0; part < site_unit_of(view->site, index)->part_count; part++) {
        if (dispatch->winding_down[index])
            order->parts[part] = (struct part_order){.mode = view->sent.machines[index].parts[part].mode};
        order->parts[part] = guard_part(view, index, part, order->parts[part]);
    }
    /* One that cannot be heard, or is stuck or slow to stop, is taken to go on as it was. */
    if (seen->running && (!seen->known || seen->stuck || !view->sent.machines[index].run))
        view_add_flows(view, index, seen->measured, 1, dispatch->excess_kw);
    else if (seen->running && order->run)
        view_add_flows(view, index, order->parts, 1, dispatch->excess_kw);
}

static void place_at_guide(struct dispatch *dispatch)
{
    const struct view *view = dispatch->view;
    const struct site *site = view->site;
    for (int i = 0; i < site->carrier_count; i++)
        dispatch->excess_kw[i] =
            isnan(view->carriers[i].demand_kw) ? -dispatch->guide->demand_kw[i] : -view->carriers[i].demand_kw;
    for (int i = 0; i < site->machine_count; i++)
        place_machine(dispatch, i);
    for (int i = 0; i < site->storage_count; i++) {
        struct range_kw range = guard_storage_range(view, i);
        double *power_kw = &dispatch->orders->storage_kw[i];
        *power_kw = view->carriers[site->storages[i].carrier].meter_stale && !dispatch->guide->pinned.storages[i]
                        ? 0
                        : clamp(*power_kw, range.low, range.high);
        /* One that is left alone may be giving or taking all the same. */
        bool astray = isnan(view->storages[i].soc) && !isnan(view->storages[i].power_kw) &&
                      (view->storages[i].local || !view->sent.storage_kw[i]);
        dispatch->excess_kw[site->storages[i].carrier] += astray ? view->storages[i].power_kw : *power_kw;
    }
    for (int i = 0; i < site->renewable_count; i++)
        dispatch->excess_kw[site->renewables[i].carrier] += renewable_output_kw(dispatch, i);
    for (int i = 0; i < site->network_count; i++) {
        const struct network_guide *network = &dispatch->guide->networks[i];
        double *excess_kw = &dispatch->excess_kw[site->networks[i].carrier];
        dispatch->flow_kw[i] = clamp(isnan(network->flow_kw) ? -*excess_kw : network->flow_kw,
                                     -network->max_export_kw, fmin(network->peak_kw, network->max_import_kw));
        *excess_kw += dispatch->flow_kw[i];
    }
}

static void settle(struct dispatch *dispatch)
{
    const struct site *site = dispatch->view->site;
    int most_pulls =
        2 * (site->machine_count + site->storage_count + site->network_count) + site->renewable_count + EXTRA_PULLS;
    bool pulled = true;
    for (int pass = 0; pass < PASSES && pulled; pass++) {
        pulled = false;
        for (int carrier = 0; carrier < site->carrier_count; carrier++)
            for (int i = 0; i < most_pulls && fabs(dispatch->excess_kw[carrier]) > BALANCE_TOLERANCE_KW &&
                            !is_blind(dispatch->view, carrier);
                 i++) {
                int direction = dispatch->excess_kw[carrier] < 0 ? 1 : -1;
                struct lever lever = cheapest_lever(dispatch, carrier, direction);
                if (lever.kind == LEVER_NONE)
                    break;
                lever_pull(dispatch, &lever, carrier, direction,
                           fmin(lever.room_kw, fabs(dispatch->excess_kw[carrier])));
                pulled = true;
            }
    }
}

/* A machine that lags its setpoint will likely lag the next one as much. Chasing that with machines would swing. */
static void add_tracking_errors(struct dispatch *dispatch)
{
    const struct view *view = dispatch->view;
    for (int i = 0; i < view->site->machine_count; i++) {
        const struct machine_view *seen = &view->machines[i];
        if (seen->known && seen->running && !seen->stuck && view->sent.machines[i].run &&
            dispatch->orders->machines[i].run) {
            view_add_flows(view, i, seen->measured, 1, dispatch->excess_kw);
            view_add_flows(view, i, view->sent.machines[i].parts, -1, dispatch->excess_kw);
        }
    }
}

/* With no meter left the stores go idle. What they took would then be exported, past the limit by the last flows.
 */
static double freed_surplus_kw(const struct dispatch *dispatch, int carrier)
{
    const struct view *view = dispatch->view;
    double freed_kw = 0, room_kw = 0;
    for (int i = 0; i < view->site->storage_count; i++)
        if (view->site->storages[i].carrier == carrier)
            freed_kw += dispatch->orders->storage_kw[i] - view->sent.storage_kw[i];
    for (int i = 0; i < view->site->network_count; i++)
        if (view->site->networks[i].carrier == carrier)
            room_kw += fmax(0, view->networks[i].flow_kw + dispatch->guide->networks[i].max_export_kw);
    return freed_kw - room_kw;
}

static void curtail_blindly(struct dispatch *dispatch, int carrier)
{
    const struct view *view = dispatch->view;
    double surplus_kw = freed_surplus_kw(dispatch, carrier);
    for (int i = 0; i < view->site->renewable_count && surplus_kw > BALANCE_TOLERANCE_KW; i++) {
        const struct renewable *renewable = &view->site->renewables[i];
        double power_kw = view->renewables[i].power_kw;
        if (renewable->carrier == carrier && renewable->curtailable && renewable->io.limit != NO_POINT &&
            power_kw > 0) {
            dispatch->orders->limit_kw[i] = fmin(dispatch->orders->limit_kw[i], fmax(0, power_kw - surplus_kw));
            surplus_kw -= power_kw;
        }
    }
}

/* A source held at its limit is let up only as far as the balance counted on, until it no longer follows. */
static void settle_limits(struct dispatch *dispatch)
{
    const struct view *view = dispatch->view;
    for (int i = 0; i < view->site->renewable_count; i++) {
        int carrier = view->site->renewables[i].carrier;
        if (view_directive(view, RESTRICT_RENEWABLE, i))
            continue;
        if (is_blind(view, carrier) || isnan(view->renewables[i].power_kw))
            dispatch->orders->limit_kw[i] = view->sent.limit_kw[i];
        else if (!view->renewables[i].held &&
                 dispatch->orders->limit_kw[i] >= view->renewables[i].available_kw - BALANCE_TOLERANCE_KW)
            dispatch->orders->limit_kw[i] = INFINITY;
        else
            dispatch->orders->limit_kw[i] = renewable_output_kw(dispatch, i);
    }
}

void balance_carriers(const struct view *view, const struct guide *guide, const bool *winding_down,
                      struct orders *orders, struct balance_result *result)
{
    const struct site *site = view->site;
    struct dispatch dispatch = {.view = view,
                                .guide = guide,
                                .winding_down = winding_down,
                                .orders = orders,
                                .flow_kw = result->flow_kw,
                                .may_move_machines = true};
    place_at_guide(&dispatch);
    settle(&dispatch);
    dispatch.may_pass_peak = true;
    settle(&dispatch);
    dispatch.may_move_machines = false;
    settle(&dispatch);
    for (int i = 0; i < site->carrier_count; i++) {
        result->excess_kw[i] = is_blind(view, i) ? 0 : dispatch.excess_kw[i];
        result->over_peak[i] = false;
    }
    for (int i = 0; i < site->network_count; i++)
        result->over_peak[site->networks[i].carrier] |= dispatch.flow_kw[i] > guide->networks[i].peak_kw / 0.99 + 1;
    add_tracking_errors(&dispatch);
    dispatch.may_overrule = true;
    settle(&dispatch);
    settle_limits(&dispatch);
    for (int i = 0; i < site->carrier_count; i++)
        if (is_blind(view, i))
            curtail_blindly(&dispatch, i);
}
