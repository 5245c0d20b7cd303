/* Follows the utility's meter: interval means, the billed peak, and quotas. */
#include <math.h>

#include "common/number.h"
#include "controller/core/estimate.h"

static void count_quota(const struct view *view, const struct quota *quota, struct quota_view *seen, double amount)
{
    seen->used += amount;
    if (view->now_ms < seen->period.to_ms || clock_is_unset(view->now_ms))
        return;
    /* The file's used_so_far is for the period that the controller first starts in. */
    if (seen->period.to_ms)
        seen->used = 0;
    seen->period = period_around(&view->site->calendar, quota->period, view->now_ms);
}

static void count_charge(const struct view *view, const struct demand_charge *charge, struct charge_view *seen,
                         double import_kw, double expected_kw)
{
    const struct calendar *calendar = &view->site->calendar;
    int64_t counted_from_ms = view->now_ms - view->elapsed_ms;
    /* A step seen as the interval ends may belong to the next. Counted here, it would pass for a peak already paid.
     */
    double counted_kw = view->now_ms < seen->interval.to_ms ? import_kw : fmin(import_kw, expected_kw);
    seen->interval_kwh +=
        counted_kw * hours_of(max_i64(0, min_i64(view->now_ms, seen->interval.to_ms) - counted_from_ms));
    if (view->now_ms < seen->interval.to_ms)
        return;
    if (seen->interval.to_ms && window_holds(calendar, &charge->when, seen->interval.from_ms))
        seen->peak_kw =
            fmax(seen->peak_kw, seen->interval_kwh / hours_of(seen->interval.to_ms - seen->interval.from_ms));
    if (seen->billing.to_ms && view->now_ms >= seen->billing.to_ms)
        seen->peak_kw = 0;
    /* A clock that is unset, or has gone back, does not end a billing period. */
    if (view->now_ms >= seen->billing.to_ms && !clock_is_unset(view->now_ms))
        seen->billing = period_around(calendar, charge->billing, view->now_ms);
    seen->interval =
        interval_around(calendar, charge->interval_ms ? charge->interval_ms : DEFAULT_METERING_MS, view->now_ms);
    /* What was not watched is taken as like the present, but as setting no new peak. */
    int64_t unseen_ms = max_i64(0, counted_from_ms - seen->interval.from_ms);
    seen->interval_kwh = fmin(import_kw, seen->peak_kw) * hours_of(unseen_ms) +
                         import_kw * hours_of(view->now_ms - seen->interval.from_ms - unseen_ms);
}

void estimate_billing(struct view *view)
{
    const struct site *site = view->site;
    double co2_kg = 0;
    for (int i = 0; i < site->network_count; i++) {
        const struct network *network = &site->networks[i];
        struct network_view *seen = &view->networks[i];
        double expected_kw = fmax(0, seen->flow_kw);
        if (!isnan(seen->power_kw))
            seen->flow_kw = seen->power_kw;
        double import_kw = fmax(0, seen->flow_kw), import_kwh = import_kw * hours_of(view->elapsed_ms);
        for (int j = 0; j < network->charge_count; j++)
            count_charge(view, &network->charges[j], &seen->charges[j], import_kw, expected_kw);
        for (int j = 0; j < network->quota_count; j++)
            count_quota(view, &network->quotas[j], &seen->quotas[j], import_kwh);
        co2_kg += import_kwh * fmax(0, profile_bridged(&network->co2_kg_per_kwh, view->now_ms, view->now_ms + 1));
    }
    if (site->co2.capped)
        count_quota(view, &site->co2.cap, &view->co2, co2_kg);
}
