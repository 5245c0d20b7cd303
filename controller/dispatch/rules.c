/* The plain rules: what a plant engineer would set up with no forecast and no optimiser. */
#include <math.h>

#include "common/number.h"
#include "controller/dispatch/guard.h"
#include "controller/dispatch/guide.h"

/* Shares of a store's usable range. A tank floats between the first two; a battery keeps the third for peaks. */
#define TANK_LOW 0.3
#define TANK_HIGH 0.9
#define TANK_AIM 0.6
#define PEAK_RESERVE 0.3
#define REFILL_HOURS 2.0
/* A machine that runs already is kept unless another is this much cheaper. */
#define RUNNING_BONUS 0.1

struct rules {
    struct guide *guide;
    const struct view *view;
    const struct problem *problem;
    int t;
    double need_kw[SITE_MAX_CARRIERS];
    bool placed[SITE_MAX_MACHINES];
};

/* A carrier's stores taken together. */
struct buffer {
    double fill, charge_kw, discharge_kw;
};

static double fill_of(const struct view *view, int index)
{
    const struct storage *storage = &view->site->storages[index];
    return (view->storages[index].soc - storage->min_soc) / fmax(1e-9, storage->max_soc - storage->min_soc);
}

static int network_of(const struct rules *rules, int carrier)
{
    for (int i = 0; i < rules->view->site->network_count; i++)
        if (rules->view->site->networks[i].carrier == carrier &&
            rules->guide->networks[i].max_import_kw + rules->guide->networks[i].max_export_kw > 0)
            return i;
    return -1;
}

/* Charge in the cheapest third of the coming hours, and discharge in the dearest, if the spread pays for the
 * losses. */
static double time_of_use_aim(const struct rules *rules, const struct storage *storage, int network, double fill)
{
    const struct problem *problem = rules->problem;
    const double *buy = problem->networks[network].buy;
    double hours = 0, cheaper_hours = 0, dearer_hours = 0, cheapest = INFINITY, dearest = -INFINITY,
           now = buy[rules->t];
    for (int t = 0; t < problem->step_count; t++) {
        hours += problem->steps[t].hours;
        cheaper_hours += buy[t] < now ? problem->steps[t].hours : 0;
        dearer_hours += buy[t] > now ? problem->steps[t].hours : 0;
        cheapest = fmin(cheapest, buy[t]);
        dearest = fmax(dearest, buy[t]);
    }
    double round_trip = storage->charge_efficiency * storage->discharge_efficiency;
    double reserve = rules->view->site->networks[network].charge_count ? PEAK_RESERVE : 0.1;
    if (cheaper_hours < hours / 3 && (dearest > now / round_trip + storage->wear_cost || reserve == PEAK_RESERVE))
        return 1;
    if (dearer_hours < hours / 3 && now > cheapest / round_trip + storage->wear_cost)
        return reserve;
    return fmax(fill, reserve);
}

static struct buffer steer_stores(struct rules *rules, int carrier, int network)
{
    const struct site *site = rules->view->site;
    struct buffer buffer = {0};
    double range_kwh = 0;
    for (int i = 0; i < site->storage_count; i++) {
        const struct storage *storage = &site->storages[i];
        if (storage->carrier != carrier || isnan(rules->view->storages[i].soc))
            continue;
        double fill = fill_of(rules->view, i),
               usable_kwh = (storage->max_soc - storage->min_soc) * storage->capacity_kwh;
        double aim = network < 0 ? TANK_AIM : time_of_use_aim(rules, storage, network, fill);
        double *power_kw = &rules->guide->orders.storage_kw[i];
        *power_kw =
            clamp((fill - aim) * usable_kwh / REFILL_HOURS, -storage->max_charge_kw, storage->max_discharge_kw);
        if (network >= 0) /* not for export, and not into a new peak */
            *power_kw = clamp(*power_kw, fmin(0, rules->need_kw[carrier] - rules->guide->networks[network].peak_kw),
                              fmax(0, rules->need_kw[carrier]));
        else
            rules->need_kw[carrier] -= *power_kw;
        buffer.fill += fill * usable_kwh;
        buffer.charge_kw += storage->max_charge_kw;
        buffer.discharge_kw += storage->max_discharge_kw;
        range_kwh += usable_kwh;
    }
    buffer.fill = range_kwh > 0 ? buffer.fill / range_kwh : 0;
    return buffer;
}

static double flow_at_load(const struct view *view, int machine, int mode, double share, int carrier)
{
    double net_kw[SITE_MAX_CARRIERS] = {0};
    view_add_flows(view, machine, order_at_load(view, machine, mode, share).parts, 1, net_kw);
    return net_kw[carrier];
}

static bool is_dwelling(const struct view *view, int machine)
{
    return view->now_ms - view->machines[machine].switched_ms < DWELL_MS;
}

static bool must_stay_on(const struct rules *rules, int machine)
{
    const struct view *view = rules->view;
    return rules->problem->machines[machine].duty[rules->t] == DUTY_ON ||
           (view->sent.machines[machine].run &&
            (!view->machines[machine].running || !guard_may_wind_down(view, machine) ||
             is_dwelling(view, machine)));
}

/* The fullest store's; NAN if the carrier has none. */
static double carrier_fill(const struct view *view, int carrier)
{
    double fill = NAN;
    for (int i = 0; i < view->site->storage_count; i++)
        fill = view->site->storages[i].carrier == carrier ? fmax(fill, fill_of(view, i)) : fill;
    return fill;
}

/* A reversible machine stays with the carrier it serves until another's tank is low and its own is well above that.
 */
static bool mode_is_due(const struct view *view, int machine, int mode)
{
    const struct part *part = &site_unit_of(view->site, machine)->parts[0];
    int served = part->modes[view->sent.machines[machine].parts[0].mode].curve.carriers[0], due = served;
    for (int other = 0; other < part->mode_count; other++) {
        double fill = carrier_fill(view, part->modes[other].curve.carriers[0]);
        if (fill < TANK_LOW && carrier_fill(view, served) > fill + TANK_LOW / 2)
            due = part->modes[other].curve.carriers[0];
    }
    return !view->sent.machines[machine].run || part->modes[mode].curve.carriers[0] == due;
}

struct candidate {
    int machine, mode;
    double cost, rank;
};

static struct candidate next_in_merit_order(const struct rules *rules, int carrier, const bool *passed)
{
    const struct view *view = rules->view;
    struct candidate best = {.machine = -1, .rank = INFINITY};
    for (int i = 0; i < view->site->machine_count; i++) {
        if (rules->placed[i] || passed[i] || !guard_run(view, i, true) ||
            (!view->sent.machines[i].run && is_dwelling(view, i)))
            continue;
        for (int mode = 0; mode < site_unit_of(view->site, i)->parts[0].mode_count; mode++) {
            double cost = production_cost(view, rules->guide->price, i, mode, carrier);
            bool as_it_is = view->sent.machines[i].run && view->sent.machines[i].parts[0].mode == mode;
            double rank = cost - (as_it_is ? RUNNING_BONUS * (fabs(cost) + fabs(rules->guide->price[carrier])) : 0);
            if (must_stay_on(rules, i) && isfinite(cost))
                rank -= 1e3;
            if (rank < best.rank && mode_is_due(view, i, mode))
                best = (struct candidate){i, mode, cost, rank};
        }
    }
    return best;
}

static void place(struct rules *rules, struct candidate candidate, int carrier, double wanted_kw)
{
    double least_kw = flow_at_load(rules->view, candidate.machine, candidate.mode, 0, carrier);
    double most_kw = flow_at_load(rules->view, candidate.machine, candidate.mode, 1, carrier);
    struct machine_order *order = &rules->guide->orders.machines[candidate.machine];
    *order = order_at_load(rules->view, candidate.machine, candidate.mode,
                           most_kw > least_kw ? clamp((wanted_kw - least_kw) / (most_kw - least_kw), 0, 1) : 1);
    view_add_flows(rules->view, candidate.machine, order->parts, -1, rules->need_kw);
    rules->placed[candidate.machine] = true;
}

/* With no network, machines follow the load, and the tank rides through what is too little to start or stop for. */
static bool suits_load(const struct rules *rules, struct candidate candidate, int carrier, struct buffer buffer)
{
    const struct view *view = rules->view;
    double need_kw = rules->need_kw[carrier],
           least_kw = flow_at_load(view, candidate.machine, candidate.mode, 0, carrier);
    bool its_own =
        site_unit_of(view->site, candidate.machine)->parts[0].modes[candidate.mode].curve.carriers[0] == carrier;
    bool tank_absorbs = buffer.charge_kw >= least_kw - need_kw && buffer.fill < TANK_HIGH;
    bool tank_covers = buffer.discharge_kw / 2 >= need_kw && buffer.fill > TANK_LOW;
    if (view->sent.machines[candidate.machine].run)
        return need_kw >= 0.8 * least_kw || (need_kw > 0 && (tank_absorbs || (its_own && !tank_covers))) ||
               (its_own && !tank_covers && need_kw > -0.15 * least_kw);
    return need_kw > 0 && (need_kw >= least_kw ? its_own || candidate.cost < rules->guide->price[carrier] * 1.2
                                               : its_own && !tank_covers);
}

/* With a network, a machine runs when it is cheaper than buying, or to keep import under the peak. */
static double worth_making_kw(const struct rules *rules, struct candidate candidate, int carrier, int index,
                              struct buffer buffer)
{
    const struct network_guide *network = &rules->guide->networks[index];
    bool running = rules->view->sent.machines[candidate.machine].run;
    double need_kw = rules->need_kw[carrier],
           cost = candidate.cost * (running ? 1 - RUNNING_BONUS / 2 : 1 + RUNNING_BONUS / 2);
    double least_kw = flow_at_load(rules->view, candidate.machine, candidate.mode, 0, carrier);
    double cap_kw = fmin(network->peak_kw, network->max_import_kw) * (running ? 0.9 : 0.98);
    if (cost < network->sell && network->max_export_kw > 0)
        return need_kw + network->max_export_kw >= least_kw ? need_kw + network->max_export_kw : 0;
    if (cost < network->buy && need_kw >= least_kw)
        return need_kw;
    bool battery_covers = !running && buffer.fill > PEAK_RESERVE && need_kw - cap_kw < buffer.discharge_kw / 4;
    return battery_covers ? 0 : need_kw - cap_kw;
}

static void serve(struct rules *rules, int carrier)
{
    int network = network_of(rules, carrier);
    struct buffer buffer = steer_stores(rules, carrier, network);
    bool passed[SITE_MAX_MACHINES] = {0};
    double reserve_kw =
        rules->problem->reserve_kw[carrier][rules->t] - (buffer.fill > TANK_LOW ? buffer.discharge_kw : 0);
    for (struct candidate next; (next = next_in_merit_order(rules, carrier, passed)).machine >= 0;
         passed[next.machine] = true) {
        double wanted_kw =
            network < 0 ? rules->need_kw[carrier] : worth_making_kw(rules, next, carrier, network, buffer);
        bool suits = network < 0 ? suits_load(rules, next, carrier, buffer) : wanted_kw > 0;
        suits |= unit_idles_for_free(site_unit_of(rules->view->site, next.machine));
        if (!suits && reserve_kw <= 0 && !must_stay_on(rules, next.machine))
            continue;
        double need_before_kw = rules->need_kw[carrier];
        place(rules, next, carrier, wanted_kw);
        reserve_kw -= flow_at_load(rules->view, next.machine, next.mode, 1, carrier) -
                      (need_before_kw - rules->need_kw[carrier]);
    }
}

/* Carriers without a network lead, and among them those that no waiting carrier's machines draw on. */
static int next_carrier(const struct rules *rules, const bool *served)
{
    const struct site *site = rules->view->site;
    int best = -1, best_rank = 0;
    for (int carrier = 0; carrier < site->carrier_count; carrier++) {
        int rank = network_of(rules, carrier) < 0 ? 0 : 2;
        for (const struct unit *unit = site->units; unit < site->units + site->unit_count && !served[carrier];
             unit++)
            if (unit_touches(unit, carrier) && !unit_produces(unit, carrier) &&
                !served[unit->parts[0].modes[0].curve.carriers[0]])
                rank |= 1;
        if (!served[carrier] && (best < 0 || rank < best_rank)) {
            best = carrier;
            best_rank = rank;
        }
    }
    return best;
}

void guide_from_rules(struct guide *guide, const struct view *view, const struct problem *problem)
{
    const struct site *site = view->site;
    struct rules rules = {
        .guide = guide, .view = view, .problem = problem, .t = problem_step_at(problem, view->now_ms)};
    bool served[SITE_MAX_CARRIERS] = {0};
    guide_hold(guide, view, problem);
    for (int i = 0; i < site->carrier_count; i++)
        rules.need_kw[i] = isnan(view->carriers[i].demand_kw) ? guide->demand_kw[i] : view->carriers[i].demand_kw;
    for (int i = 0; i < site->renewable_count; i++)
        rules.need_kw[site->renewables[i].carrier] -= fmax(0, view->renewables[i].available_kw);
    for (int i = 0; i < site->machine_count; i++) {
        guide->orders.machines[i].run = false;
        if (!view->machines[i].known && view->machines[i].running)
            view_add_flows(view, i, view->machines[i].measured, -1, rules.need_kw);
        rules.placed[i] = !view->machines[i].known;
    }
    for (int carrier; (carrier = next_carrier(&rules, served)) >= 0; served[carrier] = true)
        serve(&rules, carrier);
}
