#include "controller/dispatch/dispatch.h"

#include "controller/assets/load/load.h"
#include "controller/core/tuning.h"
#include "controller/dispatch/commitment.h"
#include "controller/dispatch/guard.h"
#include "controller/dispatch/shedding.h"

struct dispatcher dispatcher_create(struct arena *arena, const struct site *site)
{
    return (struct dispatcher){.orders = orders_create(arena, site)};
}

static int count_in_a_row(int periods, bool holds)
{
    if (!holds)
        return 0;

    return (int)min_i64(periods + 1, INT16_MAX);
}

static void time_imbalance(struct dispatcher *dispatcher, int carrier)
{
    double share_kw = tuning(TUNE_IMBALANCE_SHARE) * dispatcher->demand_kw[carrier];
    double threshold_kw = fmax(tuning(TUNE_IMBALANCE_FLOOR), share_kw);
    double excess_kw = dispatcher->result.excess_kw[carrier];

    dispatcher->short_periods[carrier] =
        count_in_a_row(dispatcher->short_periods[carrier], excess_kw < -threshold_kw);
    dispatcher->surplus_periods[carrier] =
        count_in_a_row(dispatcher->surplus_periods[carrier], excess_kw > threshold_kw);
}

/* Starts or stops a machine for what the balance could not correct. */
static void correct_imbalance(struct dispatcher *dispatcher, const struct state_estimate *estimate,
                              const struct reference *reference, int carrier)
{
    struct orders *orders = &dispatcher->orders;
    int confirm_periods = tuning_count(TUNE_CONFIRM_PERIODS);
    int surplus_periods = dispatcher->surplus_periods[carrier];
    bool short_of_supply = dispatcher->short_periods[carrier] >= confirm_periods;

    if (short_of_supply || commitment_storages_run_out(estimate, reference, orders, carrier))
        dispatcher->saturated |= commitment_relieve_shortage(estimate, reference, orders, carrier);

    /* Machines are stopped one at a time, with a pause in which to see the effect. */
    if (surplus_periods > 0 && surplus_periods % (2 * confirm_periods) == 0)
        commitment_relieve_surplus(estimate, reference, orders, carrier);

    if (short_of_supply || surplus_periods >= confirm_periods || dispatcher->result.peak_exceeded[carrier])
        dispatcher->saturated = true;
}

/* Changes the demand by the loads that are about to be shed or restored. True if there are any. */
static bool anticipate_switched_loads(struct dispatcher *dispatcher, const struct state_estimate *estimate)
{
    bool any = false;

    for (int i = 0; i < estimate->site->load_count; i++) {
        const struct load *rating = &estimate->site->loads[i];
        const struct load_estimate *load = &estimate->loads[i];
        if (dispatcher->orders.shed[i] == load->shed || rating->io.shed == NO_POINT)
            continue;

        if (load->shed)
            dispatcher->demand_kw[rating->carrier] += load->shed_kw;
        else
            dispatcher->demand_kw[rating->carrier] -= fmax(0, load->power_kw);
        any = true;
    }
    return any;
}

void dispatcher_step(struct dispatcher *dispatcher, const struct state_estimate *estimate,
                     const struct reference *reference, const struct asset_list *assets, bool shadow)
{
    const struct site *site = estimate->site;
    struct balance balance = {.estimate = estimate, .reference = reference, .orders = &dispatcher->orders};

    orders_copy(site, &reference->target, &dispatcher->orders);
    dispatcher->orders.shadow = shadow;
    dispatcher->saturated = false;
    for (int carrier = 0; carrier < site->carrier_count; carrier++)
        dispatcher->demand_kw[carrier] = estimate->carriers[carrier].demand_kw;

    commitment_follow_reference(estimate, reference, &dispatcher->orders);
    dispatcher->result = balance_carriers(&balance, assets, dispatcher->demand_kw);

    for (int carrier = 0; carrier < site->carrier_count; carrier++) {
        time_imbalance(dispatcher, carrier);
        if (reference->source != REFERENCE_MANUAL)
            correct_imbalance(dispatcher, estimate, reference, carrier);
    }

    struct shedding_input shedding = {&balance, &dispatcher->result, assets, dispatcher->short_periods};
    dispatcher->saturated |= shedding_decide(&shedding);
    if (anticipate_switched_loads(dispatcher, estimate))
        dispatcher->result = balance_carriers(&balance, assets, dispatcher->demand_kw);

    guard_orders(estimate, assets, &dispatcher->orders);
}

void dispatcher_update_alarms(const struct dispatcher *dispatcher, const struct state_estimate *estimate,
                              struct alarms *alarms)
{
    const struct site *site = estimate->site;
    int alarm_periods = tuning_count(TUNE_IMBALANCE_ALARM_PERIODS);

    for (int i = 0; i < site->load_count; i++) {
        const char *name = site->loads[i].name;
        alarm_set(alarms, ALARM_LOAD_SHED, name, estimate->loads[i].shed, "%s is shed", name);
    }

    for (int i = 0; i < site->carrier_count; i++) {
        const char *name = site->carriers[i].name;
        double excess_kw = dispatcher->result.excess_kw[i];
        bool shortage = !dispatcher->orders.shadow && dispatcher->short_periods[i] >= alarm_periods;
        bool surplus = !dispatcher->orders.shadow && dispatcher->surplus_periods[i] >= alarm_periods;

        alarm_set(alarms, ALARM_SHORTAGE, name, shortage,
                  "%s is %.0f kW short, with everything that runs at its limit", name, -excess_kw);
        alarm_set(alarms, ALARM_SURPLUS, name, surplus, "%s has %.0f kW too much, and nowhere to put it", name,
                  excess_kw);
    }
}
