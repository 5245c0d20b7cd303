#include "controller/core/estimator.h"

#include "controller/assets/load/load.h"
#include "controller/assets/network/network.h"

enum { NO_LOAD = -1 };

/* What a carrier's meters show together. A sum is NAN if one of its parts is missing. */
struct carrier_meters {
    double inflow_kw; /* from the networks and from every source on the site */
    double loads_kw;  /* of the loads that have a meter */
    int unmetered_load;
    bool has_network, connected, predates_orders, stale;
};

void estimator_init(struct state_estimate *estimate, const struct site *site,
                    const struct active_commands *commands)
{
    *estimate = (struct state_estimate){
        .site = site,
        .now_ms = -FOREVER_MS,
        .co2.used = site->co2.cap.used_so_far,
        .commands = commands,
    };
}

static void advance_clock(struct state_estimate *estimate, int64_t now_ms, struct scan *scan)
{
    const struct site *site = estimate->site;

    if (estimate->now_ms == -FOREVER_MS) {
        estimate->elapsed_ms = 0;
    } else {
        estimate->elapsed_ms = min_i64(now_ms - estimate->now_ms, site->control.stale_after_ms);
        scan->new_day = zone_day(site->calendar.zone, now_ms) != zone_day(site->calendar.zone, estimate->now_ms);
    }
    estimate->now_ms = now_ms;
}

static void find_stale_points(const struct state_estimate *estimate, struct scan *scan)
{
    const struct site *site = estimate->site;

    for (int i = 0; i < site->point_count; i++) {
        const struct point *point = &site->points[i];
        if (point->written || point->watched_only)
            continue;

        bool stale = isnan(fresh_value(estimate, scan->readings, i));
        if (stale)
            scan->any_stale = true;

        alarm_set(scan->alarms, ALARM_STALE_READING, point->name, stale && !scan->starting_up,
                  "%s has no fresh value from %s", point->name, site->devices[point->device].name);
    }
}

static void count_emissions(struct state_estimate *estimate)
{
    const struct site *site = estimate->site;
    if (!site->co2.capped)
        return;

    double co2_kg = 0;
    for (int i = 0; i < site->network_count; i++)
        co2_kg += network_emissions_kg(estimate, i);

    quota_count(&estimate->co2, &site->co2.cap, estimate, co2_kg);
}

static struct carrier_meters sum_meters(const struct state_estimate *estimate, int carrier, const struct scan *scan)
{
    const struct site *site = estimate->site;
    struct carrier_meters meters = {.inflow_kw = scan->supply_kw[carrier], .unmetered_load = NO_LOAD};

    for (int i = 0; i < site->network_count; i++) {
        const struct network_estimate *network = &estimate->networks[i];
        if (site->networks[i].carrier != carrier)
            continue;

        meters.inflow_kw += network->power_kw;
        meters.has_network = true;
        meters.connected |= !network->open;
        meters.predates_orders |= network->power_predates_orders;
        meters.stale |= site->networks[i].io.power != NO_POINT && isnan(network->power_kw);
    }

    for (int i = 0; i < site->load_count; i++) {
        if (site->loads[i].carrier != carrier)
            continue;

        if (site->loads[i].io.power == NO_POINT)
            meters.unmetered_load = i;
        else
            meters.loads_kw += estimate->loads[i].power_kw;
    }
    return meters;
}

static void estimate_demand(struct state_estimate *estimate, int index, const struct scan *scan)
{
    struct carrier_estimate *carrier = &estimate->carriers[index];
    struct carrier_meters meters = sum_meters(estimate, index, scan);

    carrier->meter_stale = meters.stale;
    carrier->islanded = meters.has_network && !meters.connected;

    /* An old import added to the storages' new power would count their response twice. */
    double inflow_kw = meters.inflow_kw;
    if (meters.predates_orders && !isnan(inflow_kw))
        inflow_kw = carrier->demand_kw;

    if (meters.unmetered_load != NO_LOAD) {
        /* With no network, the inflow is only what we ordered, and says nothing about demand. */
        bool measurable = meters.has_network || !scan->in_control;
        carrier->demand_kw = measurable ? inflow_kw : NAN;
        load_infer_power(estimate, meters.unmetered_load, carrier->demand_kw - meters.loads_kw);
        return;
    }

    /* Network meters also see every loss and model error, unless a surplus is being dumped unseen. */
    bool inflow_known = meters.has_network && !isnan(inflow_kw);
    bool inflow_is_better = meters.connected && !estimate->site->carriers[index].dump;

    if (inflow_known && (inflow_is_better || isnan(meters.loads_kw)))
        carrier->demand_kw = inflow_kw;
    else
        carrier->demand_kw = meters.loads_kw;
}

void estimator_update(struct state_estimate *estimate, const struct asset_list *assets, int64_t now_ms,
                      struct scan *scan)
{
    advance_clock(estimate, now_ms, scan);
    find_stale_points(estimate, scan);

    FOR_EACH_ASSET (asset, assets)
        if (asset->estimator->estimate)
            asset->estimator->estimate(estimate, asset->index, scan);

    FOR_EACH_ASSET (asset, assets)
        if (asset->estimator->cross_check)
            asset->estimator->cross_check(estimate, asset->index, scan);

    count_emissions(estimate);
    for (int carrier = 0; carrier < estimate->site->carrier_count; carrier++)
        estimate_demand(estimate, carrier, scan);
}

void estimator_expect_demand(struct state_estimate *estimate, const double *demand_kw)
{
    for (int carrier = 0; carrier < estimate->site->carrier_count; carrier++)
        estimate->carriers[carrier].demand_kw = demand_kw[carrier];
}

void estimator_shift_time(struct state_estimate *estimate, const struct asset_list *assets, int64_t by_ms)
{
    FOR_EACH_ASSET (asset, assets)
        if (asset->estimator->shift_time)
            asset->estimator->shift_time(estimate, asset->index, by_ms);

    timer_shift(&estimate->now_ms, by_ms);
}
