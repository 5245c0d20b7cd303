/* Reads a network's breaker and meter, watches its limits, and counts the flow for the bill. */
#include "config/carrier_units.h"
#include "controller/assets/load/load.h"
#include "controller/assets/machine/machine.h"
#include "controller/assets/network/frozen_meter.h"
#include "controller/core/tuning.h"

static void create(struct state_estimate *estimate, struct arena *arena)
{
    const struct site *site = estimate->site;
    estimate->networks = ARENA_ARRAY(arena, struct network_estimate, site->network_count);

    for (int i = 0; i < site->network_count; i++) {
        struct network_estimate *network = &estimate->networks[i];
        network->detector.value = NAN;
        network->closed_ms = -FOREVER_MS;
        network->bill.demand_kw = NAN;

        network->charges = ARENA_ARRAY(arena, struct demand_register, site->networks[i].charge_count);
        for (int j = 0; j < site->networks[i].charge_count; j++) {
            network->charges[j].peak_kw = site->networks[i].charges[j].peak_so_far_kw;
            demand_register_refresh(&network->charges[j], &site->networks[i].charges[j]);
        }
        for (int j = 0; j < NETWORK_MAX_QUOTAS; j++)
            network->quotas[j].used = site->networks[i].quotas[j].used_so_far;
    }
}

static double stated_limit_kw(const struct state_estimate *estimate, const struct profile *limit)
{
    return fmax(0, profile_mean_filled(limit, estimate->now_ms, estimate->now_ms + 1));
}

/* The lowest of the operators' caps that are in force. */
static double import_cap_kw(const struct state_estimate *estimate, int index)
{
    double cap_kw = INFINITY;

    for (int i = 0; i < estimate->commands->count; i++) {
        const struct restriction *cap = &estimate->commands->items[i].restriction;
        if (cap->kind == RESTRICT_IMPORT && cap->asset == index && cap->span.from_ms <= estimate->now_ms)
            cap_kw = fmin(cap_kw, cap->value);
    }
    return cap_kw;
}

static void read_breaker(struct state_estimate *estimate, int index, struct scan *scan)
{
    const struct network *rating = &estimate->site->networks[index];
    struct network_estimate *network = &estimate->networks[index];

    bool has_breaker = rating->io.connected != NO_POINT;
    bool open = has_breaker && !fresh_flag(estimate, scan->readings, rating->io.connected, !network->open);

    if (open != network->open) {
        scan->plant_changed = true;
        if (open)
            scan->supply_lost = true;
        else
            network->closed_ms = estimate->now_ms;
    }

    network->open = open;
    alarm_set(scan->alarms, ALARM_ISLAND, rating->name, open, "%s is disconnected", rating->name);
}

static void estimate_network(struct state_estimate *estimate, int index, struct scan *scan)
{
    const struct network *rating = &estimate->site->networks[index];
    struct network_estimate *network = &estimate->networks[index];

    read_breaker(estimate, index, scan);
    if (network->open) {
        network->power_kw = 0;
        network->max_import_kw = 0;
        network->max_export_kw = 0;
        return;
    }

    network->power_kw = fresh_value(estimate, scan->readings, rating->io.power);
    network->max_import_kw = fmin(stated_limit_kw(estimate, &rating->max_import), import_cap_kw(estimate, index));
    network->max_export_kw = stated_limit_kw(estimate, &rating->max_export);
}

/* It goes by the flow alone, whatever the dispatcher believes. Brief returns within the limit do not reset it,
 * but they count double, because a restless load is above a limit that is being held for half of the time. */
static void watch_limits(struct state_estimate *estimate, int index, struct carrier_sums *sums,
                         struct alarms *alarms)
{
    const struct network *rating = &estimate->site->networks[index];
    struct network_estimate *network = &estimate->networks[index];

    double demand_kw = fabs(estimate->carriers[rating->carrier].measured_demand_kw);
    double tolerance_kw = fmax(tuning(TUNE_IMBALANCE_FLOOR), tuning(TUNE_LIMIT_TOLERANCE) * demand_kw);
    bool over_import = network->flow_kw > network->max_import_kw + tolerance_kw;
    bool over_export = -network->flow_kw > network->max_export_kw + tolerance_kw;
    bool in_breach = over_import || over_export;
    if (in_breach)
        sums->breach = over_import ? 1 : -1;

    int64_t alarm_ms = max_i64(tuning_ms(TUNE_LIMIT_ALARM),
                               tuning_count(TUNE_LIMIT_ALARM_PERIODS) * estimate->site->control.period_ms);
    int64_t change_ms = in_breach ? estimate->elapsed_ms : -2 * estimate->elapsed_ms;
    network->breach_ms = min_i64(alarm_ms, max_i64(0, network->breach_ms + change_ms));

    if (network->breach_ms == alarm_ms)
        network->breach_alarmed = true;
    else if (network->breach_ms == 0)
        network->breach_alarmed = false;

    double limit_kw = over_import ? network->max_import_kw : network->max_export_kw;
    struct shown_unit unit = carrier_power_unit(estimate->site, rating->carrier);
    alarm_set(alarms, ALARM_LIMIT_EXCEEDED, rating->name, network->breach_alarmed,
              "%s %s " AMOUNT_FORMAT ", above its limit of " AMOUNT_FORMAT, rating->name,
              over_import ? "imports" : "exports", AMOUNT_ARGUMENTS(unit, fabs(network->flow_kw), 0),
              AMOUNT_ARGUMENTS(unit, limit_kw, 0));
}

static void follow_hand_back(struct network_estimate *network)
{
    network->handed_back_kw = network->open ? 0 : fmax(network->handed_back_kw, network->flow_kw);
}

static double imported_kwh(const struct state_estimate *estimate, int index)
{
    return fmax(0, estimate->networks[index].counted_kw) * hours_of(estimate->elapsed_ms);
}

/* The demand that energy tiers may go by. */
static double first_billed_kw(const struct state_estimate *estimate, int index)
{
    if (estimate->site->networks[index].charge_count == 0)
        return 0;
    return estimate->networks[index].charges[0].billed_kw;
}

struct bill_amounts network_bill(const struct state_estimate *estimate, int index)
{
    const struct tariff *tariff = &estimate->site->networks[index].tariff;

    return account_amounts(&estimate->networks[index].bill.account, tariff, first_billed_kw(estimate, index));
}

/* What the carrier's meters leave for a network that has none. It is NAN if anything else has none either. */
static double balancing_flow_kw(const struct state_estimate *estimate, int index, const struct carrier_sums *sums)
{
    const struct site *site = estimate->site;
    int carrier = site->networks[index].carrier;
    double flow_kw = -sums->supply_kw;

    for (int i = 0; i < site->load_count; i++)
        if (site->loads[i].carrier == carrier)
            flow_kw += site->loads[i].io.power == NO_POINT ? NAN : estimate->loads[i].power_kw;

    /* The earlier networks are in the sums already. */
    for (int i = index + 1; i < site->network_count; i++)
        if (site->networks[i].carrier == carrier)
            flow_kw -= estimate->networks[i].power_kw;

    /* The sums have the machines' flows by their curves. */
    for (int i = 0; i < site->machine_count; i++) {
        double metered_kw = machine_metered_kw(estimate, i, carrier);
        if (isnan(metered_kw) || !machine_is_running(&estimate->machines[i]))
            continue;

        double curve_kw[SITE_MAX_CARRIERS] = {0};
        machine_add_flows(estimate, i, estimate->machines[i].measured, 1, curve_kw);
        flow_kw += curve_kw[carrier] - metered_kw;
    }
    return flow_kw;
}

/* For a network without a meter. The flow that the dispatcher expects is true only of a plant that follows its
 * orders. Returns whether the flow is known. */
static bool infer_flow(struct state_estimate *estimate, int index, const struct scan *scan,
                       const struct carrier_sums *sums)
{
    struct network_estimate *network = &estimate->networks[index];
    if (network->open || scan->in_control)
        return true;

    double flow_kw = balancing_flow_kw(estimate, index, sums);
    if (isnan(flow_kw))
        return false;

    network->flow_kw = fmax(flow_kw, -network->max_export_kw);
    return true;
}

static void count_flow(struct state_estimate *estimate, int index)
{
    const struct network *rating = &estimate->site->networks[index];
    struct network_estimate *network = &estimate->networks[index];

    double expected_kw = fmax(0, network->flow_kw);
    if (!isnan(network->power_kw))
        network->flow_kw = network->power_kw;
    network->counted_kw = network->flow_kw;
    double import_kw = fmax(0, network->flow_kw);

    running_bill_count(&network->bill, rating, estimate, network->flow_kw, first_billed_kw(estimate, index));
    for (int i = 0; i < rating->charge_count; i++)
        demand_register_count(&network->charges[i], &rating->charges[i], estimate, import_kw, expected_kw,
                              &network->bill.account);
    for (int i = 0; i < rating->quota_count; i++)
        quota_count(&network->quotas[i], &rating->quotas[i], estimate, imported_kwh(estimate, index));
}

static void add_power(struct state_estimate *estimate, int index, struct scan *scan, struct carrier_sums *sums)
{
    const struct network *rating = &estimate->site->networks[index];
    struct network_estimate *network = &estimate->networks[index];
    struct carrier_sums *carrier_sums = &sums[rating->carrier];

    network_check_frozen_meter(estimate, index, carrier_sums, scan->alarms);
    if (rating->io.power == NO_POINT)
        network->flow_is_known = infer_flow(estimate, index, scan, carrier_sums);
    else
        network->flow_is_known = !isnan(network->power_kw);

    if (!network->open)
        sums_add_slack(carrier_sums, network->power_kw, scan->readings, rating->io.power);

    if (rating->io.power != NO_POINT && isnan(network->power_kw)) {
        carrier_sums->meter_stale = true;
        scan->any_stale = true;
    }

    count_flow(estimate, index);
    watch_limits(estimate, index, carrier_sums, scan->alarms);
    follow_hand_back(network);
}

double network_emissions_kg(const struct state_estimate *estimate, int index)
{
    const struct profile *intensity = &estimate->site->networks[index].co2_kg_per_kwh;
    double kg_per_kwh = fmax(0, profile_mean_filled(intensity, estimate->now_ms, estimate->now_ms + 1));

    return imported_kwh(estimate, index) * kg_per_kwh;
}

static void shift_time(struct state_estimate *estimate, int index, int64_t by_ms)
{
    struct network_estimate *network = &estimate->networks[index];

    timer_shift(&network->closed_ms, by_ms);
    timer_shift(&network->detector.changed_ms, by_ms);
    timer_shift(&network->detector.since_ms, by_ms);

    /* Billing periods stay on the calendar, but the metering interval begins anew. */
    for (int i = 0; i < estimate->site->networks[index].charge_count; i++)
        network->charges[i].interval = (struct span){0};
}

static void initial_state(const struct state_estimate *estimate, int index, struct plant_state *plant)
{
    const struct network_estimate *network = &estimate->networks[index];
    struct network_state *state = &plant->networks[index];

    state->open = network->open;
    state->account = network->bill.account;
    for (int i = 0; i < estimate->site->networks[index].charge_count; i++) {
        state->peak_kw[i] = network->charges[i].peak_kw;
        state->history[i] = network->charges[i].history;
        state->interval_kwh[i] = network->charges[i].interval_kwh;
    }
    for (int i = 0; i < NETWORK_MAX_QUOTAS; i++)
        state->quota_used_kwh[i] = network->quotas[i].used;
}

const struct asset_estimator network_estimator = {
    .create = create,
    .estimate = estimate_network,
    .add_power = add_power,
    .shift_time = shift_time,
    .initial_state = initial_state,
};
