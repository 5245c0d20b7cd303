/* Follows each store: whether its state of charge can be believed, and whether it does as it is told. */
#include <math.h>

#include "common/number.h"
#include "controller/core/estimate.h"

/* A state of charge this far past 0 or 1 is a wrong scale or a fault, not a level. */
#define SOC_NONSENSE 0.05
#define SOC_ALARM_MARGIN 0.01
/* One that does not change while this share of the capacity goes in or out is frozen. */
#define FROZEN_SHARE 0.05
/* Of its rating: how far from its setpoint a store is not following it. */
#define ASTRAY_SHARE 0.1
/* Of its rating: the least change that the meters can tell from the load's own. */
#define UNSEEN_SHARE 0.03
#define REST_MS (5 * MINUTE_MS)

static bool is_frozen(struct view *view, int index, struct alarms *alarms)
{
    const struct storage *storage = &view->site->storages[index];
    struct storage_view *seen = &view->storages[index];
    double power_kw = seen->power_stillness.doubted ? view->sent.storage_kw[index] : seen->power_kw;
    if (seen->shown_soc != seen->stillness.value && !isnan(seen->shown_soc))
        seen->stillness = (struct stillness){seen->shown_soc, 0, view->now_ms, false};
    else if (!isnan(power_kw))
        seen->stillness.witness +=
            (power_kw + storage->loss_per_hour * seen->stillness.value * storage->capacity_kwh) *
            hours_of(view->elapsed_ms);
    bool frozen = fabs(seen->stillness.witness) > FROZEN_SHARE * storage->capacity_kwh;
    alarm_set(alarms, ALARM_FROZEN, storage->name, frozen, "%s stands at %.1f %%, though %.0f kWh have passed",
              storage->name, 100 * seen->shown_soc, fabs(seen->stillness.witness));
    return frozen;
}

/* In an island a store may be what forms the grid, and then it cannot follow. */
static void watch_power(struct view *view, int index, bool in_control, struct alarms *alarms)
{
    const struct storage *storage = &view->site->storages[index];
    struct storage_view *seen = &view->storages[index];
    double sent_kw = view->sent.storage_kw[index],
           allowed_kw = ASTRAY_SHARE * fmax(storage->max_charge_kw, storage->max_discharge_kw);
    bool astray = fabs(seen->power_kw - sent_kw) > allowed_kw, resting = view->now_ms < seen->resting_until_ms;
    if (!astray || resting || !in_control || seen->local || view->carriers[storage->carrier].islanded)
        seen->followed_ms = view->now_ms;
    if (view->now_ms - seen->followed_ms > view->site->control.follow_timeout_ms) {
        seen->resting_until_ms = view->now_ms + REST_MS;
        alarm_set(alarms, ALARM_NOT_FOLLOWING, storage->name, true,
                  "%s gives %.0f kW, though told %.0f; it is tried again every %s", storage->name, seen->power_kw,
                  sent_kw, duration_text(REST_MS).text);
    } else if (!astray && view->now_ms > seen->resting_until_ms + view->site->control.follow_timeout_ms) {
        alarm_set(alarms, ALARM_NOT_FOLLOWING, storage->name, false, "%s", storage->name);
    }
}

/* A flag that cannot be read stays as it was. */
static bool watch_flag(const struct view *view, const struct estimate_input *input, int point, enum alarm_code code,
                       const char *name, struct alarms *alarms)
{
    double state = fresh_value(view->site, input, point);
    bool raised = isnan(state) ? alarm_is_active(alarms, code, name) : state != 0;
    alarm_set(alarms, code, name, raised, code == ALARM_LOCAL ? "%s is under local control" : "%s reports a fault",
              name);
    return raised;
}

void doubt_storage_power(struct view *view, int index, double *supply_kw, struct alarms *alarms)
{
    const struct site *site = view->site;
    const struct storage *storage = &site->storages[index];
    struct storage_view *seen = &view->storages[index];
    if (storage->io.power == NO_POINT)
        return;
    double unseen_kw = view->sent.storage_kw[index] - seen->power_kw,
           demand_change_kw = *supply_kw - view->carriers[storage->carrier].demand_kw;
    for (int i = 0; i < site->network_count; i++)
        demand_change_kw += site->networks[i].carrier == storage->carrier ? view->networks[i].power_kw : 0;
    bool stands = seen->power_stillness.since_ms < view->now_ms && !seen->behind && !isnan(seen->soc);
    if (stands && fabs(unseen_kw) > UNSEEN_SHARE * fmax(storage->max_charge_kw, storage->max_discharge_kw) &&
        fabs(demand_change_kw + unseen_kw) < fabs(unseen_kw) / 3) {
        seen->power_stillness.doubted = true;
        seen->power_stillness.since_ms = view->now_ms;
        seen->power_kw = NAN;
        *supply_kw += unseen_kw;
    }
    alarm_set(alarms, ALARM_FROZEN, site->points[storage->io.power].name,
              seen->power_stillness.doubted &&
                  view->now_ms - seen->power_stillness.since_ms > site->control.stale_after_ms,
              "%s shows %.1f kW, though the meters show it following its setpoint", storage->name,
              seen->power_stillness.value);
}

bool estimate_storage(struct view *view, int index, const struct estimate_input *input, struct alarms *alarms)
{
    const struct storage *storage = &view->site->storages[index];
    struct storage_view *seen = &view->storages[index];
    double soc = seen->shown_soc = fresh_value(view->site, input, storage->io.soc);
    bool was_usable = !isnan(seen->soc);
    double margin = alarm_is_active(alarms, ALARM_SOC_RANGE, storage->name) ? 0 : SOC_ALARM_MARGIN;
    alarm_set(alarms, ALARM_SOC_RANGE, storage->name,
              soc < storage->min_soc - margin || soc > storage->max_soc + margin,
              "%s is at %.1f %%, outside its range of %g to %g %%", storage->name, 100 * soc,
              100 * storage->min_soc, 100 * storage->max_soc);
    seen->power_kw = fresh_value(view->site, input, storage->io.power);
    if (seen->power_kw != seen->power_stillness.value || !input->in_control)
        seen->power_stillness = (struct stillness){seen->power_kw, 0, view->now_ms, false};
    seen->power_kw = seen->power_stillness.doubted ? NAN : seen->power_kw;
    seen->behind = reading_is_behind(view, input, storage->io.power);
    if (!seen->taken_over && !isnan(seen->power_kw))
        view->sent.storage_kw[index] = seen->power_kw;
    seen->taken_over |= !isnan(seen->power_kw) || input->in_control;
    seen->local = watch_flag(view, input, storage->io.local, ALARM_LOCAL, storage->name, alarms);
    bool faulty = watch_flag(view, input, storage->io.fault, ALARM_FAULT, storage->name, alarms),
         frozen = is_frozen(view, index, alarms);
    watch_power(view, index, input->in_control, alarms);
    bool usable = soc >= -SOC_NONSENSE && soc <= 1 + SOC_NONSENSE && !seen->local && !faulty && !frozen &&
                  view->now_ms >= seen->resting_until_ms;
    seen->soc = usable ? clamp(soc, 0, 1) : NAN;
    return usable != was_usable;
}
