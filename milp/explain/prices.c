/* Causes that lie in prices. */
#include <math.h>

#include "common/number.h"
#include "milp/explain/causes_private.h"

/* A price that moves by a smaller share than this is not given as a cause. */
#define NOTABLE_PRICE_SHARE 0.02

static bool is_notable(double from_price, double to_price)
{
    return fabs(to_price - from_price) > NOTABLE_PRICE_SHARE * fmax(fabs(from_price), fabs(to_price));
}

static bool is_exporting(const struct survey *survey, int network, int t)
{
    return survey->plan->networks[network].export_kw[t] > NEGLIGIBLE_KW;
}

/* What one more kWh costs, with its CO2. */
static double purchase_cost(const struct survey *survey, int carrier, int t)
{
    const struct problem *problem = survey->problem;
    int network = survey->carriers[carrier][t].network;
    if (network == NONE)
        return problem->carrier_value[carrier][t];

    const struct network_data *data = &problem->networks[network];
    return data->buy[t] + problem->co2_price[t] * data->co2_kg_per_kwh[t];
}

/* The cost of an hour's inputs and upkeep. */
static double cost_per_h(const struct survey *survey, const struct operation *operation, int t)
{
    int unit_index = survey->site->machines[operation->machine].unit;
    const struct unit *unit = &survey->site->units[unit_index];
    double incentive = survey->problem->units[unit_index].incentive.generation[t];
    double cost = unit->running_cost_per_h;

    cost += (unit->energy_cost_per_kwh - incentive) * operation->flow_kw[operation->carrier];
    for (int i = 0; i < survey->site->carrier_count; i++)
        if (operation->flow_kw[i] < 0)
            cost -= operation->flow_kw[i] * purchase_cost(survey, i, t);
    return cost;
}

/* A kWh of a by-product is worth what it costs from the cheapest unit that has it as its main output. While that
 * unit is at its limit, the plan's marginal price is higher, and counts up to the cost of the most expensive one.
 */
static double by_product_worth(const struct survey *survey, const struct operation *operation, int carrier, int t)
{
    double lowest = INFINITY;
    double highest = -INFINITY;

    for (int i = 0; i < survey->site->unit_count; i++) {
        const struct unit *unit = &survey->site->units[i];
        if (unit->count == 0 || unit_main_carrier(unit) != carrier)
            continue;

        struct operation other = operation_at(survey, unit->first_machine, t);
        if (other.flow_kw[carrier] < NEGLIGIBLE_KW)
            continue;

        double cost = cost_per_h(survey, &other, t) / other.flow_kw[carrier];
        lowest = fmin(lowest, cost);
        highest = fmax(highest, cost);
    }

    if (isinf(lowest))
        return survey->problem->carrier_value[carrier][t];
    if (!survey->plan->header.priced || !is_on(survey, operation->machine, t))
        return lowest;

    return clamp(survey->plan->carriers[carrier].price[t], lowest, highest);
}

/* How much of an output has a use in this step. */
static double useful_kw(const struct survey *survey, const struct operation *operation, int carrier, int t)
{
    const struct carrier_totals *totals = &survey->carriers[carrier][t];
    double flow_kw = operation->flow_kw[carrier];

    if (is_on(survey, operation->machine, t))
        return fmax(0, flow_kw - survey->plan->carriers[carrier].dumped_kw[t]);

    /* It would only replace what is not made as a by-product anyway. */
    return clamp(totals->demand_kw - totals->by_product_kw, 0, flow_kw);
}

double own_cost_per_kwh(const struct survey *survey, const struct operation *operation, int t)
{
    double cost = cost_per_h(survey, operation, t);

    for (int i = 0; i < survey->site->carrier_count; i++) {
        if (i == operation->carrier || operation->flow_kw[i] <= 0)
            continue;

        if (survey->carriers[i][t].network != NONE)
            cost -= operation->flow_kw[i] * purchase_cost(survey, i, t);
        else
            cost -= useful_kw(survey, operation, i, t) * by_product_worth(survey, operation, i, t);
    }

    double output_kw = operation->flow_kw[operation->carrier];
    return output_kw > NEGLIGIBLE_KW ? cost / output_kw : NAN;
}

double traded_worth(const struct survey *survey, const struct operation *operation, int t)
{
    int network = survey->carriers[operation->carrier][t].network;
    if (network == NONE)
        return NAN;

    /* If most of the output would be exported, it earns only the export price. */
    const struct network_plan *flows = &survey->plan->networks[network];
    double output_kw = operation->flow_kw[operation->carrier];
    double export_kw = flows->export_kw[t];
    if (!is_on(survey, operation->machine, t) && is_exporting(survey, network, t))
        export_kw += output_kw;

    if (export_kw > output_kw / 2)
        return survey->problem->networks[network].sell[t];
    return purchase_cost(survey, operation->carrier, t);
}

const char *cost_comparison(const struct survey *survey, const struct operation *operation, int t, bool running)
{
    int carrier = operation->carrier;
    double cost = own_cost_per_kwh(survey, operation, t);
    double worth = traded_worth(survey, operation, t);

    bool holds = running ? cost < worth : cost > worth;
    if (!holds)
        return NULL;

    bool is_bought = worth == purchase_cost(survey, carrier, t);
    return SAY(survey, "its %s %s %s, %s than the %s of %s", carrier_words(survey, carrier),
               running ? "costs" : "would cost", price_words(survey, carrier, cost), running ? "less" : "more",
               is_bought ? "price" : "export price", price_words(survey, carrier, worth));
}

const char *undercuts_machine(const struct survey *survey, const struct operation *operation, int t)
{
    int carrier = operation->carrier;
    double cost = own_cost_per_kwh(survey, operation, t);

    for (int i = 0; i < survey->site->machine_count; i++) {
        if (!is_on(survey, i, t) || site_unit_of(survey->site, i) == site_unit_of(survey->site, operation->machine))
            continue;

        struct operation other = operation_at(survey, i, t);
        bool has_room = other.capacity_kw[carrier] > other.flow_kw[carrier] + NEGLIGIBLE_KW;
        if (other.carrier != carrier || !has_room)
            continue;

        double other_cost = own_cost_per_kwh(survey, &other, t);
        if (cost < other_cost)
            return SAY(survey, "its %s costs %s, less than the %s of %s", carrier_words(survey, carrier),
                       price_words(survey, carrier, cost), price_words(survey, carrier, other_cost),
                       survey->site->machines[i].name);
    }
    return NULL;
}

/* One network's price in two steps. */
struct price_move {
    int carrier;
    bool is_export;
    double from, to;
};

static const char *move_words(const struct survey *survey, struct price_move move, int main_carrier, int t, int at)
{
    const char *name = "price";
    if (move.is_export)
        name = "export price";
    else if (move.carrier != main_carrier)
        name = SAY(survey, "%s price", carrier_words(survey, move.carrier));

    return SAY(survey, "the %s %s to %s at %s", name, move.to > move.from ? "rises" : "falls",
               price_words(survey, move.carrier, move.to),
               time_words(survey, t, survey->problem->steps[at].start_ms));
}

/* The export price counts if the site exports on the side of the change that has more supply. */
static struct price_move move_at(const struct survey *survey, int carrier, double change_kw, int t)
{
    int network = survey->carriers[carrier][t].network;
    const struct network_data *data = &survey->problem->networks[network];
    int supplied_step = change_kw > 0 ? t : t - 1;

    bool is_export = survey->plan->networks[network].export_kw[supplied_step] > fabs(change_kw) / 2;
    const double *prices = is_export ? data->sell : data->buy;
    return (struct price_move){carrier, is_export, prices[t - 1], prices[t]};
}

const char *price_moves(const struct survey *survey, const double *change_kw, int main_carrier, int t)
{
    struct price_move best = {0};
    double best_gain = 0;
    double total_gain = 0;

    for (int i = 0; i < survey->site->carrier_count && t > 0; i++) {
        if (survey->carriers[i][t].network == NONE || fabs(change_kw[i]) < NEGLIGIBLE_KW)
            continue;

        struct price_move move = move_at(survey, i, change_kw[i], t);
        double gain = change_kw[i] * (move.to - move.from);
        total_gain += gain;

        if (gain > best_gain && is_notable(move.from, move.to)) {
            best = move;
            best_gain = gain;
        }
    }

    if (best_gain == 0 || total_gain <= 0)
        return NULL;
    return move_words(survey, best, main_carrier, t, t);
}

/* Whether the carrier is the storage's own, or is used by a running machine that feeds the storage. */
static bool feeds_storage(const struct survey *survey, int carrier, int stored_carrier, int t)
{
    if (carrier == stored_carrier)
        return true;

    for (int i = 0; i < survey->site->machine_count; i++) {
        double *const *flow_kw = survey->plan->machines[i].flow_kw;
        if (flow_kw[carrier] && flow_kw[stored_carrier] && flow_kw[carrier][t] < 0 &&
            flow_kw[stored_carrier][t] > 0)
            return true;
    }
    return false;
}

/* The step of the storage's next discharge in which the price is highest. The discharge ends when it charges again.
 */
static int most_expensive_use(const struct survey *survey, int storage, const double *buy, int t)
{
    const double *power_kw = survey->plan->storages[storage].power_kw;
    int best = next_storage_step(survey, storage, t, DISCHARGING);
    if (best == NONE)
        return NONE;

    for (int later = best; later < survey->problem->step_count && power_kw[later] > -NEGLIGIBLE_KW; later++)
        if (power_kw[later] >= NEGLIGIBLE_KW && buy[later] > buy[best])
            best = later;
    return best;
}

const char *price_rises_later(const struct survey *survey, int storage, int t)
{
    int stored_carrier = survey->site->storages[storage].carrier;

    for (int i = 0; i < survey->site->carrier_count; i++) {
        int network = survey->carriers[i][t].network;
        if (network == NONE || !feeds_storage(survey, i, stored_carrier, t))
            continue;

        const double *buy = survey->problem->networks[network].buy;
        int at = most_expensive_use(survey, storage, buy, t);
        if (at == NONE || buy[at] < buy[t] || !is_notable(buy[t], buy[at]))
            continue;

        /* That price may have come before the storage is used. */
        while (!is_notable(buy[at - 1], buy[at]) && at - 1 > t)
            at--;

        if (buy[at] > buy[t])
            return move_words(survey, (struct price_move){i, false, buy[t], buy[at]}, stored_carrier, t, at);
    }
    return NULL;
}
