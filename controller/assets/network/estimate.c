/* Reads a network's breaker and meter, checks the meter against the others, and counts the flow for the bill. */
#include "controller/assets/load/load.h"
#include "controller/assets/network/network.h"
#include "controller/assets/renewable/renewable.h"
#include "controller/core/tuning.h"

static void create(struct state_estimate *estimate, struct arena *arena)
{
    const struct site *site = estimate->site;
    estimate->networks = ARENA_ARRAY(arena, struct network_estimate, site->network_count);

    for (int i = 0; i < site->network_count; i++) {
        struct network_estimate *network = &estimate->networks[i];
        network->detector.value = NAN;

        for (int j = 0; j < NETWORK_MAX_CHARGES; j++)
            network->charges[j].peak_kw = site->networks[i].charges[j].peak_so_far_kw;
        for (int j = 0; j < NETWORK_MAX_QUOTAS; j++)
            network->quotas[j].used = site->networks[i].quotas[j].used_so_far;
    }
}

static void estimate_network(struct state_estimate *estimate, int index, struct scan *scan)
{
    const struct network *rating = &estimate->site->networks[index];
    struct network_estimate *network = &estimate->networks[index];

    bool has_breaker = rating->io.connected != NO_POINT;
    bool open = has_breaker && !fresh_flag(estimate, scan->readings, rating->io.connected, !network->open);
    if (open != network->open)
        scan->plant_changed = true;

    network->open = open;
    network->power_kw = open ? 0 : fresh_value(estimate, scan->readings, rating->io.power);
    network->power_predates_orders = !open && reading_predates_orders(estimate, scan->readings, rating->io.power);

    alarm_set(scan->alarms, ALARM_ISLAND, rating->name, open, "%s is disconnected", rating->name);
}

/* The import that the carrier's other meters imply, without any unmetered load. NAN if one of them is missing. */
static double implied_import_kw(const struct state_estimate *estimate, int index, const struct scan *scan)
{
    const struct site *site = estimate->site;
    int carrier = site->networks[index].carrier;

    for (int i = 0; i < site->renewable_count; i++) {
        bool metered = site->renewables[i].io.power != NO_POINT;
        if (site->renewables[i].carrier == carrier && metered && isnan(estimate->renewables[i].power_kw))
            return NAN;
    }

    double import_kw = -scan->supply_kw[carrier];
    for (int i = 0; i < site->load_count; i++)
        if (site->loads[i].carrier == carrier && site->loads[i].io.power != NO_POINT)
            import_kw += estimate->loads[i].power_kw;

    for (int i = 0; i < site->network_count; i++)
        if (site->networks[i].carrier == carrier && i != index)
            import_kw -= estimate->networks[i].power_kw;

    return import_kw;
}

/* The reading has not changed. If a frozen meter were believed, the storages would answer it again and again, up to
 * their limit. So the change that the other meters show is added to it. */
static void correct_unchanged_meter(struct state_estimate *estimate, int index, double implied_kw)
{
    const struct site *site = estimate->site;
    const struct network *rating = &site->networks[index];
    struct network_estimate *network = &estimate->networks[index];
    struct meter_stuck_detector *detector = &network->detector;

    if (isnan(detector->implied_kw))
        detector->implied_kw = implied_kw;
    double moved_kw = implied_kw - detector->implied_kw;

    double count_kw = fmin(1, fabs(site->points[rating->io.power].scale));
    double demand_kw = fabs(estimate->carriers[rating->carrier].demand_kw);
    double suspect_kw =
        fmax(tuning(TUNE_METER_SUSPECT_COUNTS) * count_kw, tuning(TUNE_METER_SUSPECT_SHARE) * demand_kw);
    double deadband_kw = tuning(TUNE_METER_DEADBAND_COUNTS) * count_kw;

    if (fabs(moved_kw) > suspect_kw)
        detector->suspect = true;

    if (detector->suspect) {
        network->power_kw += moved_kw;
    } else {
        detector->since_ms = estimate->now_ms;
        if (fabs(moved_kw) > deadband_kw)
            network->power_kw += moved_kw - copysign(deadband_kw, moved_kw);
    }

    int64_t frozen_after_ms = tuning_count(TUNE_METER_FROZEN_PERIODS) * max_i64(site->control.period_ms, SECOND_MS);
    if (estimate->now_ms - detector->since_ms >= frozen_after_ms)
        detector->frozen = true;
}

static void detect_frozen_meter(struct state_estimate *estimate, int index, struct scan *scan)
{
    const struct network *rating = &estimate->site->networks[index];
    struct network_estimate *network = &estimate->networks[index];
    struct meter_stuck_detector *detector = &network->detector;

    /* Where a surplus is dumped unseen, the other meters imply nothing about this one. */
    bool comparable = !network->open && !estimate->site->carriers[rating->carrier].dump;
    double implied_kw = implied_import_kw(estimate, index, scan);

    if (comparable && network->power_kw == detector->value)
        correct_unchanged_meter(estimate, index, implied_kw);
    else
        *detector = (struct meter_stuck_detector){
            .value = network->power_kw, .implied_kw = implied_kw, .since_ms = estimate->now_ms};

    if (detector->frozen)
        network->power_kw = NAN;
    alarm_set(scan->alarms, ALARM_FROZEN, rating->name, detector->frozen,
              "%s stands at %.1f kW, though the other meters have moved", rating->name, detector->value);
}

static double imported_kwh(const struct state_estimate *estimate, int index)
{
    return fmax(0, estimate->networks[index].flow_kw) * hours_of(estimate->elapsed_ms);
}

static void count_flow(struct state_estimate *estimate, int index)
{
    const struct network *rating = &estimate->site->networks[index];
    struct network_estimate *network = &estimate->networks[index];

    double expected_kw = fmax(0, network->flow_kw);
    if (!isnan(network->power_kw))
        network->flow_kw = network->power_kw;
    double import_kw = fmax(0, network->flow_kw);

    for (int i = 0; i < rating->charge_count; i++)
        demand_register_count(&network->charges[i], &rating->charges[i], estimate, import_kw, expected_kw);
    for (int i = 0; i < rating->quota_count; i++)
        quota_count(&network->quotas[i], &rating->quotas[i], estimate, imported_kwh(estimate, index));
}

static void cross_check(struct state_estimate *estimate, int index, struct scan *scan)
{
    detect_frozen_meter(estimate, index, scan);

    bool metered = estimate->site->networks[index].io.power != NO_POINT;
    if (metered && isnan(estimate->networks[index].power_kw))
        scan->any_stale = true;

    count_flow(estimate, index);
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
    timer_shift(&network->detector.since_ms, by_ms);

    /* Billing periods stay on the calendar, but the metering interval begins anew. */
    for (int i = 0; i < NETWORK_MAX_CHARGES; i++)
        network->charges[i].interval = (struct span){0};
}

static void initial_state(const struct state_estimate *estimate, int index, struct plant_state *plant)
{
    const struct network_estimate *network = &estimate->networks[index];
    struct network_state *state = &plant->networks[index];

    state->open = network->open;
    for (int i = 0; i < NETWORK_MAX_CHARGES; i++) {
        state->peak_kw[i] = network->charges[i].peak_kw;
        state->interval_kwh[i] = network->charges[i].interval_kwh;
    }
    for (int i = 0; i < NETWORK_MAX_QUOTAS; i++)
        state->quota_used_kwh[i] = network->quotas[i].used;
}

const struct asset_estimator network_estimator = {
    .create = create,
    .estimate = estimate_network,
    .cross_check = cross_check,
    .shift_time = shift_time,
    .initial_state = initial_state,
};
