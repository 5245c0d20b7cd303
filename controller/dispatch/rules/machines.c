/* The fallback rules for machines: each carrier commits them in merit order. */
#include "controller/assets/machine/limits.h"
#include "controller/core/tuning.h"
#include "controller/dispatch/rules/rules_private.h"

enum { NO_MACHINE = -1 };

/* A machine in one of its modes, as a source of the carrier that is being served. */
struct candidate {
    int machine, mode;
    double cost; /* per kWh */
    bool must_run;
    double merit; /* the cost, less a bonus for running already */
};

/* What the candidate gives to the carrier at a share of the way from minimum to full load. */
static double supply_at_load_kw(const struct state_estimate *estimate, struct candidate candidate, int carrier,
                                double share)
{
    struct operating_point parts[UNIT_MAX_PARTS] = {0};
    double net_kw[SITE_MAX_CARRIERS] = {0};

    machine_point_at_load(estimate, candidate.machine, candidate.mode, share, parts);
    machine_add_flows(estimate, candidate.machine, parts, 1, net_kw);
    return net_kw[carrier];
}

static bool is_dwelling(const struct state_estimate *estimate, int index)
{
    return estimate->now_ms - estimate->machines[index].switched_ms < tuning_ms(TUNE_MACHINE_DWELL);
}

static bool must_run(const struct rules *rules, int index)
{
    const struct state_estimate *estimate = rules->estimate;
    const struct machine_estimate *machine = &estimate->machines[index];

    if (rules->basis->problem->machines[index].availability[rules->basis->step] == AVAILABILITY_MUST_RUN)
        return true;
    if (!machine_is_ordered_to_run(machine))
        return false;

    return !machine_is_running(machine) || !machine_min_up_is_over(estimate, index) || is_dwelling(estimate, index);
}

/* A reversible machine stays with its carrier until another one's tank is low, and its own is well above that. */
static bool mode_is_due(const struct state_estimate *estimate, int index, int mode)
{
    const struct site *site = estimate->site;
    const struct machine_estimate *machine = &estimate->machines[index];
    if (!machine_is_ordered_to_run(machine))
        return true;

    int present = machine_main_carrier(site, index, machine->setpoint[0].mode);
    int due = present;
    double low = tuning(TUNE_TANK_LOW);

    for (int other = 0; other < site_unit_of(site, index)->parts[0].mode_count; other++) {
        int carrier = machine_main_carrier(site, index, other);
        double fill = rules_highest_fill(estimate, carrier);
        if (fill < low && rules_highest_fill(estimate, present) > fill + low / 2)
            due = carrier;
    }
    return machine_main_carrier(site, index, mode) == due;
}

static bool is_available(const struct rules *rules, int index)
{
    const struct state_estimate *estimate = rules->estimate;
    bool just_stopped = !machine_is_ordered_to_run(&estimate->machines[index]) && is_dwelling(estimate, index);

    return !rules->committed[index] && !just_stopped && machine_allowed_run(estimate, index, true);
}

static struct candidate rate(const struct rules *rules, int index, int mode, int carrier)
{
    const struct machine_estimate *machine = &rules->estimate->machines[index];
    const double *prices = rules->reference->price;

    double cost = machine_production_cost(rules->estimate, index, mode, carrier, prices);
    struct candidate candidate = {index, mode, cost, must_run(rules, index), cost};

    if (machine_is_ordered_to_run(machine) && machine->setpoint[0].mode == mode)
        candidate.merit -= tuning(TUNE_RUNNING_BONUS) * (fabs(cost) + fabs(prices[carrier]));

    return candidate;
}

/* Machines that must run come first, whatever they cost. */
static bool comes_before(struct candidate a, struct candidate b)
{
    if (a.must_run != b.must_run)
        return a.must_run;

    return a.merit < b.merit;
}

static struct candidate next_in_merit_order(const struct rules *rules, int carrier, const bool *considered)
{
    const struct site *site = rules->estimate->site;
    struct candidate best = {.machine = NO_MACHINE, .merit = INFINITY};

    for (int i = 0; i < site->machine_count; i++) {
        if (considered[i] || !is_available(rules, i))
            continue;

        for (int mode = 0; mode < site_unit_of(site, i)->parts[0].mode_count; mode++) {
            struct candidate candidate = rate(rules, i, mode, carrier);
            if (isfinite(candidate.cost) && comes_before(candidate, best) && mode_is_due(rules->estimate, i, mode))
                best = candidate;
        }
    }
    return best;
}

/* With no network, machines follow the load. A tank rides through what is too little to start or stop one for. */
static bool load_calls_for(const struct rules *rules, struct candidate candidate,
                           const struct rules_carrier *carrier)
{
    const struct state_estimate *estimate = rules->estimate;
    double need_kw = rules->need_kw[carrier->index];
    double min_kw = supply_at_load_kw(estimate, candidate, carrier->index, 0);

    bool main_output = machine_main_carrier(estimate->site, candidate.machine, candidate.mode) == carrier->index;
    bool tank_absorbs = carrier->max_charge_kw >= min_kw - need_kw && carrier->fill < tuning(TUNE_TANK_HIGH);
    bool tank_covers =
        tuning(TUNE_TANK_COVER) * carrier->max_discharge_kw >= need_kw && carrier->fill > tuning(TUNE_TANK_LOW);
    bool only_source = main_output && !tank_covers;

    if (machine_is_ordered_to_run(&estimate->machines[candidate.machine])) {
        if (need_kw >= tuning(TUNE_KEEP_RUNNING_LOAD) * min_kw)
            return true;
        if (need_kw > 0)
            return tank_absorbs || only_source;
        return only_source && need_kw > -tuning(TUNE_TOLERATED_SURPLUS) * min_kw;
    }

    if (need_kw <= 0)
        return false;
    if (need_kw < min_kw)
        return only_source;
    return main_output || candidate.cost < tuning(TUNE_BYPRODUCT_PREMIUM) * rules->reference->price[carrier->index];
}

/* With a network, a machine runs when that is cheaper than buying, or to keep import under the peak. */
static double worth_producing_kw(const struct rules *rules, struct candidate candidate,
                                 const struct rules_carrier *carrier)
{
    const struct network_reference *network = &rules->reference->networks[carrier->network];
    bool running = machine_is_ordered_to_run(&rules->estimate->machines[candidate.machine]);
    double need_kw = rules->need_kw[carrier->index];
    double min_kw = supply_at_load_kw(rules->estimate, candidate, carrier->index, 0);

    double hysteresis = tuning(TUNE_RUNNING_BONUS) / 2;
    double cost = candidate.cost * (running ? 1 - hysteresis : 1 + hysteresis);

    if (cost < network->sell && network->max_export_kw > 0) {
        double saleable_kw = need_kw + network->max_export_kw;
        return saleable_kw >= min_kw ? saleable_kw : 0;
    }
    if (cost < network->buy && need_kw >= min_kw)
        return need_kw;

    double threshold = tuning(running ? TUNE_SHAVING_STOP : TUNE_SHAVING_START);
    double to_shave_kw = need_kw - fmin(network->peak_kw, network->max_import_kw) * threshold;
    bool battery_covers = carrier->fill > tuning(TUNE_PEAK_RESERVE) &&
                          to_shave_kw < tuning(TUNE_BATTERY_COVER) * carrier->max_discharge_kw;

    if (!running && battery_covers)
        return 0;
    return to_shave_kw;
}

/* Runs the candidate as near to `wanted_kw` as it can. Returns the headroom that it has left. */
static double commit(struct rules *rules, struct candidate candidate, int carrier, double wanted_kw)
{
    const struct state_estimate *estimate = rules->estimate;
    double min_kw = supply_at_load_kw(estimate, candidate, carrier, 0);
    double max_kw = supply_at_load_kw(estimate, candidate, carrier, 1);

    double share = 1;
    if (max_kw > min_kw)
        share = clamp((wanted_kw - min_kw) / (max_kw - min_kw), 0, 1);

    struct machine_order *target = &rules->reference->target.machines[candidate.machine];
    target->run = true;
    machine_point_at_load(estimate, candidate.machine, candidate.mode, share, target->parts);
    rules->committed[candidate.machine] = true;

    double need_before_kw = rules->need_kw[carrier];
    machine_add_flows(estimate, candidate.machine, target->parts, -1, rules->need_kw);
    double supplied_kw = need_before_kw - rules->need_kw[carrier];

    return max_kw - supplied_kw;
}

void rules_commit_machines(struct rules *rules, const struct rules_carrier *carrier)
{
    bool considered[SITE_MAX_MACHINES] = {0};

    double missing_reserve_kw = rules->reference->reserve_kw[carrier->index];
    if (carrier->fill > tuning(TUNE_TANK_LOW))
        missing_reserve_kw -= carrier->max_discharge_kw;

    while (true) {
        struct candidate next = next_in_merit_order(rules, carrier->index, considered);
        if (next.machine == NO_MACHINE)
            return;
        considered[next.machine] = true;

        double wanted_kw;
        bool needed;
        if (carrier->network == NO_NETWORK) {
            wanted_kw = rules->need_kw[carrier->index];
            needed = load_calls_for(rules, next, carrier);
        } else {
            wanted_kw = worth_producing_kw(rules, next, carrier);
            needed = wanted_kw > 0;
        }

        bool free_to_run = unit_idles_for_free(site_unit_of(rules->estimate->site, next.machine));
        if (needed || free_to_run || next.must_run || missing_reserve_kw > 0)
            missing_reserve_kw -= commit(rules, next, carrier->index, wanted_kw);
    }
}
