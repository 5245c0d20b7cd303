#include "controller/core/estimate.h"

#include <math.h>

#include "common/number.h"

/* A meter that has not moved, though the rest of its carrier has by this share, is not believed. */
#define METER_DOUBT_SHARE 0.05
enum { FROZEN_PERIODS = 10, METER_DOUBT_COUNTS = 10, METER_SLACK_COUNTS = 2 };

double fresh_value(const struct site *site, const struct estimate_input *input, int point)
{
    if (point == NO_POINT || input->now_ms - input->readings[point].at_ms > site->control.stale_after_ms)
        return NAN;
    return input->readings[point].value;
}

bool reading_is_behind(const struct view *view, const struct estimate_input *input, int point)
{
    return view->elapsed_ms && !isnan(fresh_value(view->site, input, point)) &&
           input->readings[point].at_ms <= view->now_ms - view->elapsed_ms;
}

static bool watch_points(const struct site *site, const struct estimate_input *input, struct alarms *alarms)
{
    bool any_stale = false;
    for (int i = 0; i < site->point_count; i++) {
        const struct point *point = &site->points[i];
        if (point->written || point->watched_only)
            continue;
        bool stale = isnan(fresh_value(site, input, i));
        any_stale |= stale;
        alarm_set(alarms, ALARM_STALE_READING, point->name, stale && !input->patient,
                  "%s has no fresh value from %s", point->name, site->devices[point->device].name);
    }
    return any_stale;
}

static void estimate_renewable(struct view *view, int index, const struct estimate_input *input)
{
    struct renewable_view *seen = &view->renewables[index];
    double power_kw = fresh_value(view->site, input, view->site->renewables[index].io.power);
    /* One that an earlier run left limited is held where it is found. */
    if (!seen->taken_over && !isnan(power_kw) && isfinite(view->sent.limit_kw[index]))
        view->sent.limit_kw[index] = fmax(0, power_kw);
    bool resumed = !seen->taken_over && !isnan(power_kw);
    seen->taken_over |= resumed;
    double limit_kw = view->sent.limit_kw[index];
    double expected_kw = input->expected_kw ? input->expected_kw[view->site->load_count + index] : 0;
    seen->power_kw = power_kw;
    seen->held = (input->in_control || resumed) && power_kw >= 0.98 * limit_kw - 1;
    /* At its limit, what it could give is unknown but no less than it gave before. */
    seen->available_kw = seen->held ? fmax(fmax(seen->available_kw, expected_kw), 1.05 * power_kw + 1) : power_kw;
}

/* What machines, stores and renewables put into each carrier; NAN where a part of it is unknown. */
static void measure_supply(const struct view *view, bool in_control, double *supply_kw)
{
    const struct site *site = view->site;
    for (int i = 0; i < site->machine_count; i++)
        if (view->machines[i].running)
            view_add_flows(view, i, view->machines[i].measured, 1, supply_kw);
    for (int i = 0; i < site->storage_count; i++) {
        double power_kw = view->storages[i].power_kw;
        bool follows = in_control && !isnan(view->storages[i].soc);
        supply_kw[site->storages[i].carrier] += isnan(power_kw) || (follows && view->storages[i].behind)
                                                    ? follows * view->sent.storage_kw[i]
                                                    : power_kw;
    }
    for (int i = 0; i < site->renewable_count; i++)
        supply_kw[site->renewables[i].carrier] += fmax(0, view->renewables[i].power_kw);
}

/* True if its breaker has moved. */
static bool estimate_network(struct view *view, int index, const struct estimate_input *input,
                             struct alarms *alarms)
{
    const struct network *network = &view->site->networks[index];
    struct network_view *seen = &view->networks[index];
    double connected = fresh_value(view->site, input, network->io.connected);
    bool was_open = seen->open;
    seen->open = network->io.connected != NO_POINT && (isnan(connected) ? was_open : connected == 0);
    seen->power_kw = seen->open ? 0 : fresh_value(view->site, input, network->io.power);
    seen->behind = !seen->open && reading_is_behind(view, input, network->io.power);
    alarm_set(alarms, ALARM_ISLAND, network->name, seen->open, "%s is disconnected", network->name);
    return seen->open != was_open;
}

/* What the other meters say that this network carries, less any load that has none. NAN if one is missing. */
static double implied_import_kw(const struct view *view, int index, double supply_kw)
{
    const struct site *site = view->site;
    int carrier = site->networks[index].carrier;
    double import_kw = -supply_kw;
    for (int i = 0; i < site->load_count; i++)
        import_kw +=
            site->loads[i].carrier == carrier && site->loads[i].io.power != NO_POINT ? view->load_kw[i] : 0;
    for (int i = 0; i < site->network_count; i++)
        import_kw -= site->networks[i].carrier == carrier && i != index ? view->networks[i].power_kw : 0;
    for (int i = 0; i < site->renewable_count; i++)
        if (site->renewables[i].carrier == carrier && site->renewables[i].io.power != NO_POINT &&
            isnan(view->renewables[i].power_kw))
            return NAN;
    return import_kw;
}

/* A frozen meter that was believed would have the stores answer it again and again, to their limit. While
 * it stands, the change that the other meters show is added to it. */
static void doubt_meter(struct view *view, int index, double supply_kw, struct alarms *alarms)
{
    const struct network *network = &view->site->networks[index];
    struct network_view *seen = &view->networks[index];
    double implied_kw = implied_import_kw(view, index, supply_kw);
    bool frozen = alarm_is_active(alarms, ALARM_FROZEN, network->name);
    if (seen->power_kw != seen->stillness.value || seen->open || view->site->carriers[network->carrier].dump) {
        seen->stillness = (struct stillness){seen->power_kw, implied_kw, view->now_ms, false};
        frozen = false;
    } else {
        const struct point *meter = &view->site->points[network->io.power];
        if (isnan(seen->stillness.witness))
            seen->stillness.witness = implied_kw;
        double count_kw = fmin(1, fabs(meter->scale)), moved_kw = implied_kw - seen->stillness.witness;
        double doubt_kw = fmax(METER_DOUBT_COUNTS * count_kw,
                               METER_DOUBT_SHARE * fabs(view->carriers[network->carrier].demand_kw));
        bool doubted = seen->stillness.doubted |= fabs(moved_kw) > doubt_kw;
        if (doubted)
            seen->power_kw += moved_kw;
        else if (fabs(moved_kw) > METER_SLACK_COUNTS * count_kw)
            seen->power_kw += moved_kw - copysign(METER_SLACK_COUNTS * count_kw, moved_kw);
        seen->stillness.since_ms = doubted ? seen->stillness.since_ms : view->now_ms;
        frozen |= view->now_ms - seen->stillness.since_ms >=
                  FROZEN_PERIODS * max_i64(view->site->control.period_ms, SECOND_MS);
    }
    alarm_set(alarms, ALARM_FROZEN, network->name, frozen,
              "%s stands at %.1f kW, though the other meters have moved", network->name, seen->stillness.value);
    seen->power_kw = frozen ? NAN : seen->power_kw;
}

static void estimate_demand(struct view *view, int carrier, double supply_kw, bool in_control)
{
    const struct site *site = view->site;
    struct carrier_view *seen = &view->carriers[carrier];
    double inflow_kw = supply_kw, metered_kw = 0;
    int networks = 0, unmetered = -1;
    bool behind = false, connected = false;
    seen->meter_stale = false;
    for (int i = 0; i < site->network_count; i++)
        if (site->networks[i].carrier == carrier) {
            networks++;
            connected |= !view->networks[i].open;
            behind |= view->networks[i].behind;
            inflow_kw += view->networks[i].power_kw;
            seen->meter_stale |= site->networks[i].io.power != NO_POINT && isnan(view->networks[i].power_kw);
        }
    for (int i = 0; i < site->load_count; i++)
        if (site->loads[i].carrier == carrier && site->loads[i].io.power == NO_POINT)
            unmetered = i;
        else if (site->loads[i].carrier == carrier)
            metered_kw += view->load_kw[i];
    /* An old import added to the stores' new power would count their answer to it twice. */
    if (behind && !isnan(inflow_kw))
        inflow_kw = seen->demand_kw;
    /* With no network, the balance would only repeat our own orders. */
    if (unmetered >= 0 && !networks && in_control)
        inflow_kw = NAN;
    if (unmetered >= 0)
        view->load_kw[unmetered] = inflow_kw - metered_kw;
    /* Network meters see every loss and model error too, unless a surplus is being dumped unseen. */
    seen->islanded = networks && !connected;
    bool by_networks =
        networks && !isnan(inflow_kw) && ((connected && !site->carriers[carrier].dump) || isnan(metered_kw));
    seen->demand_kw = by_networks || unmetered >= 0 ? inflow_kw : metered_kw;
}

struct estimate_news estimate_update(struct view *view, const struct estimate_input *input, struct alarms *alarms)
{
    const struct site *site = view->site;
    bool first = view->now_ms == -FOREVER_MS;
    bool new_day =
        !first && zone_day(site->calendar.zone, input->now_ms) != zone_day(site->calendar.zone, view->now_ms);
    view->elapsed_ms = first ? 0 : min_i64(input->now_ms - view->now_ms, site->control.stale_after_ms);
    view->now_ms = input->now_ms;
    struct estimate_news news = {.any_stale = watch_points(site, input, alarms)};
    for (int i = 0; i < site->machine_count; i++) {
        if (new_day)
            view->machines[i].starts_today = 0;
        news.plant_changed |= estimate_machine(view, i, input, alarms);
    }
    for (int i = 0; i < site->storage_count; i++)
        news.plant_changed |= estimate_storage(view, i, input, alarms);
    for (int i = 0; i < site->renewable_count; i++)
        estimate_renewable(view, i, input);
    for (int i = 0; i < site->load_count; i++)
        view->load_kw[i] = fresh_value(site, input, site->loads[i].io.power);
    for (int i = 0; i < site->network_count; i++)
        news.plant_changed |= estimate_network(view, i, input, alarms);

    double supply_kw[SITE_MAX_CARRIERS] = {0};
    measure_supply(view, input->in_control, supply_kw);
    for (int i = 0; i < site->storage_count; i++)
        doubt_storage_power(view, i, &supply_kw[site->storages[i].carrier], alarms);
    for (int i = 0; i < site->network_count; i++) {
        doubt_meter(view, i, supply_kw[site->networks[i].carrier], alarms);
        news.any_stale |= site->networks[i].io.power != NO_POINT && isnan(view->networks[i].power_kw);
    }
    estimate_billing(view);
    for (int i = 0; i < site->carrier_count; i++)
        estimate_demand(view, i, supply_kw[i], input->in_control);
    return news;
}
