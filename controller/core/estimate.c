#include "controller/core/estimate.h"

#include <math.h>

#include "common/number.h"

/* A state of charge this far past 0 or 1 is a wrong scale or a fault, not a level. */
#define SOC_NONSENSE 0.05
#define SOC_ALARM_MARGIN 0.01

double fresh_value(const struct site *site, const struct estimate_input *input, int point)
{
    if (point == NO_POINT || input->now_ms - input->readings[point].at_ms > site->control.stale_after_ms)
        return NAN;
    return input->readings[point].value;
}

static bool is_behind(const struct view *view, const struct estimate_input *input, int point)
{
    return view->elapsed_ms && !isnan(fresh_value(view->site, input, point)) &&
           input->readings[point].at_ms <= view->now_ms - view->elapsed_ms;
}

static bool watch_points(const struct site *site, const struct estimate_input *input, struct alarms *alarms)
{
    bool any_stale = false;
    for (int i = 0; i < site->point_count; i++) {
        const struct point *point = &site->points[i];
        bool stale = !point->written && isnan(fresh_value(site, input, i));
        any_stale |= stale;
        if (!point->written)
            alarm_set(alarms, ALARM_STALE_READING, point->name, stale && !input->patient,
                      "%s has no fresh value from %s", point->name, site->devices[point->device].name);
    }
    return any_stale;
}

static bool estimate_storage(struct view *view, int index, const struct estimate_input *input,
                             struct alarms *alarms)
{
    const struct storage *storage = &view->site->storages[index];
    struct storage_view *seen = &view->storages[index];
    double soc = fresh_value(view->site, input, storage->io.soc);
    bool was_known = !isnan(seen->soc);
    double margin = alarm_is_active(alarms, ALARM_SOC_RANGE, storage->name) ? 0 : SOC_ALARM_MARGIN;
    alarm_set(alarms, ALARM_SOC_RANGE, storage->name,
              soc < storage->min_soc - margin || soc > storage->max_soc + margin,
              "%s is at %.1f %%, outside its range of %g to %g %%", storage->name, 100 * soc,
              100 * storage->min_soc, 100 * storage->max_soc);
    seen->soc = soc >= -SOC_NONSENSE && soc <= 1 + SOC_NONSENSE ? clamp(soc, 0, 1) : NAN;
    seen->power_kw = fresh_value(view->site, input, storage->io.power);
    seen->behind = is_behind(view, input, storage->io.power);
    return was_known == (isnan(seen->soc) != 0);
}

static void estimate_renewable(struct view *view, int index, const struct estimate_input *input)
{
    struct renewable_view *seen = &view->renewables[index];
    double power_kw = fresh_value(view->site, input, view->site->renewables[index].io.power);
    double limit_kw = view->sent.limit_kw[index];
    double expected_kw = input->expected_kw ? input->expected_kw[view->site->load_count + index] : 0;
    seen->power_kw = power_kw;
    seen->held = input->in_control && power_kw >= 0.98 * limit_kw - 1;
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

static void estimate_demand(struct view *view, int carrier, double supply_kw)
{
    const struct site *site = view->site;
    struct carrier_view *seen = &view->carriers[carrier];
    double inflow_kw = supply_kw, metered_kw = 0;
    int networks = 0, unmetered = -1;
    bool behind = false;
    seen->meter_stale = false;
    for (int i = 0; i < site->network_count; i++)
        if (site->networks[i].carrier == carrier) {
            networks++;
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
    if (unmetered >= 0)
        view->load_kw[unmetered] = inflow_kw - metered_kw;
    /* Network meters see every loss and model error too, unless a surplus is being dumped unseen. */
    bool by_networks = networks && !isnan(inflow_kw) && (!site->carriers[carrier].dump || isnan(metered_kw));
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
    for (int i = 0; i < site->network_count; i++) {
        view->networks[i].power_kw = fresh_value(site, input, site->networks[i].io.power);
        view->networks[i].behind = is_behind(view, input, site->networks[i].io.power);
    }
    estimate_billing(view);

    double supply_kw[SITE_MAX_CARRIERS] = {0};
    measure_supply(view, input->in_control, supply_kw);
    for (int i = 0; i < site->carrier_count; i++)
        estimate_demand(view, i, supply_kw[i]);
    return news;
}
