#include "controller/dispatch/levers.h"

#include <math.h>

#include "common/number.h"
#include "controller/dispatch/guard.h"

/* Among equal prices a network goes first, then a machine, so that the stores keep to the plan. */
#define MACHINE_HANDICAP 1e-5
#define STORAGE_HANDICAP 2e-5
#define DUMP_HANDICAP 1e-4
/* Above any price of energy. */
#define LAST_RESORT 1e6
#define OVERRULING (2 * LAST_RESORT)

struct survey {
    const struct dispatch *dispatch;
    int carrier, direction;
    struct lever best;
    double total_room_kw;
};

static void offer(struct survey *survey, struct lever lever)
{
    if (!(lever.room_kw > BALANCE_TOLERANCE_KW / 2))
        return;
    survey->total_room_kw += lever.room_kw;
    if (survey->best.kind == LEVER_NONE || lever.price < survey->best.price)
        survey->best = lever;
}

/* Offers each stretch between `edges` that lies ahead of `at`. Prices must rise with the edges. */
static void offer_stretches(struct survey *survey, enum lever_kind kind, int index, double at_kw,
                            const double *edges_kw, const double *prices, int count, double handicap)
{
    for (int i = 0; i < count; i++) {
        double from_kw = edges_kw[i], to_kw = edges_kw[i + 1];
        double room_kw = survey->direction > 0 ? to_kw - fmax(from_kw, at_kw) : fmin(to_kw, at_kw) - from_kw;
        offer(survey, (struct lever){.kind = kind,
                                     .index = index,
                                     .room_kw = room_kw,
                                     .price = survey->direction * prices[i] + handicap});
    }
}

static void offer_network(struct survey *survey, int index)
{
    const struct dispatch *dispatch = survey->dispatch;
    const struct network_guide *network = &dispatch->guide->networks[index];
    double peak_kw = fmin(network->peak_kw, network->max_import_kw);
    double edges_kw[] = {-network->max_export_kw, 0, peak_kw, network->max_import_kw};
    double prices[] = {fmin(network->sell, network->buy), network->buy, LAST_RESORT};
    offer_stretches(survey, LEVER_NETWORK, index, dispatch->flow_kw[index], edges_kw, prices,
                    dispatch->may_pass_peak || survey->direction < 0 ? 3 : 2, 0);
}

static void offer_storage(struct survey *survey, int index)
{
    const struct dispatch *dispatch = survey->dispatch;
    const struct storage *storage = &dispatch->view->site->storages[index];
    struct range_kw range = guard_storage_range(dispatch->view, index);
    double value = dispatch->guide->storage_value[index], at_kw = dispatch->orders->storage_kw[index];
    double edges_kw[] = {range.low, 0, range.high};
    double prices[] = {value * storage->charge_efficiency,
                       value / storage->discharge_efficiency + storage->wear_cost};
    prices[0] = fmin(prices[0], prices[1]);
    /* With no value to go by, or no meter to confirm the flow, it moves only to hold a limit or to save a surplus.
     */
    if (isnan(value) || dispatch->view->carriers[survey->carrier].meter_stale)
        prices[0] = prices[1] = survey->direction > 0 ? LAST_RESORT / 2 : 0;
    if (dispatch->guide->pinned.storages[index])
        prices[0] = prices[1] = survey->direction * OVERRULING;
    offer_stretches(survey, LEVER_STORAGE, index, at_kw, edges_kw, prices, 2, STORAGE_HANDICAP);
}

double renewable_output_kw(const struct dispatch *dispatch, int renewable)
{
    return fmin(dispatch->orders->limit_kw[renewable], fmax(0, dispatch->view->renewables[renewable].available_kw));
}

static void offer_renewable(struct survey *survey, int index)
{
    const struct view *view = survey->dispatch->view;
    const struct renewable *renewable = &view->site->renewables[index];
    if (!renewable->curtailable || renewable->io.limit == NO_POINT)
        return;
    double edges_kw[] = {0, fmax(0, view->renewables[index].available_kw)};
    double price =
        -fmax(0, profile_bridged(&renewable->incentive.generation, view->now_ms, view->now_ms + 1)) - DUMP_HANDICAP;
    bool pinned = survey->dispatch->guide->pinned.renewables[index];
    if (pinned)
        edges_kw[1] = fmin(edges_kw[1], survey->dispatch->guide->orders.limit_kw[index]);
    price = pinned && survey->direction < 0 ? -0.9 * OVERRULING : price;
    offer_stretches(survey, LEVER_RENEWABLE, index, renewable_output_kw(survey->dispatch, index), edges_kw, &price,
                    1, 0);
}

static void offer_fast_levers(struct survey *survey)
{
    const struct site *site = survey->dispatch->view->site;
    for (int i = 0; i < site->network_count; i++)
        if (site->networks[i].carrier == survey->carrier)
            offer_network(survey, i);
    for (int i = 0; i < site->storage_count; i++)
        if (site->storages[i].carrier == survey->carrier &&
            (survey->dispatch->may_overrule || !survey->dispatch->guide->pinned.storages[i]))
            offer_storage(survey, i);
    for (int i = 0; i < site->renewable_count; i++)
        if (site->renewables[i].carrier == survey->carrier)
            offer_renewable(survey, i);
    if (site->carriers[survey->carrier].dump)
        offer(survey, (struct lever){.kind = LEVER_DUMP,
                                     .room_kw = survey->direction > 0 ? survey->dispatch->dumped_kw[survey->carrier]
                                                                      : INFINITY,
                                     .price = -survey->direction * DUMP_HANDICAP});
}

static bool is_movable(const struct dispatch *dispatch, int machine)
{
    const struct machine_view *seen = &dispatch->view->machines[machine];
    return seen->known && seen->running && dispatch->orders->machines[machine].run &&
           !dispatch->winding_down[machine] && !seen->stuck && !dispatch->guide->pinned.machines[machine];
}

/* A machine follows the carrier that it is there for. A valve also takes up a surplus of its input. */
static double machine_spare_kw(const struct dispatch *dispatch, int machine, int carrier, int direction)
{
    const struct unit *unit = site_unit_of(dispatch->view->site, machine);
    struct part_order at = dispatch->orders->machines[machine].parts[0];
    struct range_kw range = guard_output_range(dispatch->view, machine, 0, at.mode);
    if (unit->parts[0].modes[at.mode].curve.carriers[0] == carrier)
        return direction > 0 ? range.high - at.output_kw : at.output_kw - range.low;
    if (direction > 0 || !unit_idles_for_free(unit))
        return 0;
    double change_kw[SITE_MAX_CARRIERS] = {0};
    view_add_part_flows(dispatch->view, machine, 0, at, 1, change_kw);
    at.output_kw = range.high;
    view_add_part_flows(dispatch->view, machine, 0, at, -1, change_kw);
    return fmax(0, change_kw[carrier]);
}

/* How far a carrier could follow a machine that is moved for another's sake. */
static double spare_kw(const struct dispatch *dispatch, int carrier, int direction, int moved_unit)
{
    struct survey survey = {.dispatch = dispatch, .carrier = carrier, .direction = direction};
    const struct site *site = dispatch->view->site;
    offer_fast_levers(&survey);
    for (int i = 0; i < site->machine_count && isfinite(survey.total_room_kw); i++) {
        if (is_movable(dispatch, i) && site->machines[i].unit != moved_unit)
            survey.total_room_kw += machine_spare_kw(dispatch, i, carrier, direction);
    }
    return fmax(0, survey.total_room_kw + direction * dispatch->excess_kw[carrier]);
}

static struct part_order part_way(struct part_order from, struct part_order to, double share)
{
    return (struct part_order){from.mode, from.output_kw + share * (to.output_kw - from.output_kw),
                               from.second_kw + share * (to.second_kw - from.second_kw)};
}

static void offer_move(struct survey *survey, int machine, int part, struct part_order wish)
{
    const struct dispatch *dispatch = survey->dispatch;
    const struct site *site = dispatch->view->site;
    struct part_order at = dispatch->orders->machines[machine].parts[part],
                      end = guard_part(dispatch->view, machine, part, wish);
    double change_kw[SITE_MAX_CARRIERS] = {0};
    view_add_part_flows(dispatch->view, machine, part, end, 1, change_kw);
    view_add_part_flows(dispatch->view, machine, part, at, -1, change_kw);
    double room_kw = survey->direction * change_kw[survey->carrier], share = 1;
    if (room_kw <= BALANCE_TOLERANCE_KW)
        return;
    double cost = part ? 0 : site_unit_of(site, machine)->energy_cost_per_kwh * (end.output_kw - at.output_kw);
    for (int i = 0; i < site->carrier_count; i++)
        cost -= i == survey->carrier ? 0 : change_kw[i] * dispatch->guide->price[i];
    /* Unsettling the carrier that a machine is there for is worth it only when nothing else is left. */
    const struct curve *curve = &site_unit_of(site, machine)->parts[part].modes[at.mode].curve;
    bool its_own = curve->carriers[0] == survey->carrier ||
                   (curve->second != NO_FLOW && curve->carriers[curve->second] == survey->carrier);
    double price = cost / room_kw + (its_own ? MACHINE_HANDICAP : LAST_RESORT * 0.75);
    if (survey->best.kind != LEVER_NONE && price >= survey->best.price)
        return;
    for (int i = 0; i < site->carrier_count; i++)
        if (i != survey->carrier && fabs(change_kw[i]) > BALANCE_TOLERANCE_KW)
            share = fmin(share, spare_kw(dispatch, i, change_kw[i] < 0 ? 1 : -1, site->machines[machine].unit) /
                                    fabs(change_kw[i]));
    offer(survey,
          (struct lever){LEVER_MACHINE, machine, part, share * room_kw, price, !its_own, part_way(at, end, share)});
}

static void offer_machine(struct survey *survey, int machine, int part)
{
    struct part_order at = survey->dispatch->orders->machines[machine].parts[part];
    const struct curve *curve =
        &site_unit_of(survey->dispatch->view->site, machine)->parts[part].modes[at.mode].curve;
    bool touches = false;
    for (int flow = 0; flow < curve->flow_count; flow++)
        touches |= curve->carriers[flow] == survey->carrier;
    for (int sign = -1; sign <= 1 && touches; sign += 2) {
        struct loan loan = survey->dispatch->loans[machine];
        if (loan.direction != -sign || loan.carrier == survey->carrier)
            offer_move(survey, machine, part, (struct part_order){at.mode, sign * INFINITY, at.second_kw});
        if (curve->second != NO_FLOW)
            offer_move(survey, machine, part, (struct part_order){at.mode, at.output_kw, sign * INFINITY});
    }
}

struct lever cheapest_lever(const struct dispatch *dispatch, int carrier, int direction)
{
    struct survey survey = {.dispatch = dispatch, .carrier = carrier, .direction = direction};
    const struct site *site = dispatch->view->site;
    offer_fast_levers(&survey);
    for (int i = 0; i < site->machine_count && dispatch->may_move_machines; i++)
        for (int part = 0; part < site_unit_of(site, i)->part_count && is_movable(dispatch, i); part++)
            offer_machine(&survey, i, part);
    return survey.best;
}

void lever_pull(struct dispatch *dispatch, const struct lever *lever, int carrier, int direction, double amount_kw)
{
    struct orders *orders = dispatch->orders;
    double change_kw = direction * amount_kw;
    if (lever->kind == LEVER_MACHINE) {
        struct part_order *at = &orders->machines[lever->index].parts[lever->part];
        if (lever->lent)
            dispatch->loans[lever->index] =
                (struct loan){(short)carrier, lever->end.output_kw > at->output_kw ? 1 : -1};
        view_add_part_flows(dispatch->view, lever->index, lever->part, *at, -1, dispatch->excess_kw);
        *at = guard_part(dispatch->view, lever->index, lever->part,
                         part_way(*at, lever->end, amount_kw / lever->room_kw));
        view_add_part_flows(dispatch->view, lever->index, lever->part, *at, 1, dispatch->excess_kw);
        return;
    }
    dispatch->excess_kw[carrier] += change_kw;
    if (lever->kind == LEVER_NETWORK)
        dispatch->flow_kw[lever->index] += change_kw;
    else if (lever->kind == LEVER_STORAGE)
        orders->storage_kw[lever->index] += change_kw;
    else if (lever->kind == LEVER_RENEWABLE)
        orders->limit_kw[lever->index] = renewable_output_kw(dispatch, lever->index) + change_kw;
    else
        dispatch->dumped_kw[carrier] -= change_kw;
}
