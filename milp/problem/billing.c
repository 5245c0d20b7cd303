/* Demand charges and quotas, cut at their periods' ends and laid over the steps. */
#include <math.h>

#include "common/number.h"
#include "milp/problem/parts.h"

static struct span horizon_span(const struct problem *problem)
{
    return (struct span){problem->steps[0].start_ms, problem->steps[problem->step_count - 1].end_ms};
}

static void add_interval(struct problem *problem, struct peak *peak, struct span span, double known_kwh)
{
    int first = problem_step_at(problem, span.from_ms), last = problem_step_at(problem, span.to_ms - 1);
    const struct metered_interval *previous =
        peak->interval_count ? &peak->intervals[peak->interval_count - 1] : NULL;
    bool whole_in_step = first == last && span.from_ms >= problem->steps[0].start_ms;
    if (whole_in_step && previous && previous->first_step == first && previous->step_count == 1 &&
        previous->weights[0] == 1)
        return;
    double hours = hours_of(span.to_ms - span.from_ms);
    struct metered_interval interval = {first, last - first + 1,
                                        ARENA_ARRAY(&problem->arena, double, last - first + 1), known_kwh / hours};
    for (int t = first; t <= last; t++)
        interval.weights[t - first] = step_overlap_hours(&problem->steps[t], span) / hours;
    *ARENA_APPEND(&problem->arena, peak->intervals, peak->interval_count) = interval;
}

static void add_intervals(struct problem *problem, struct peak *peak, int64_t interval_ms)
{
    const struct calendar *calendar = &problem->site->calendar;
    const struct demand_charge *charge = &problem->site->networks[peak->network].charges[peak->charge];
    struct span horizon = horizon_span(problem), span;
    int64_t end_ms = min_i64(horizon.to_ms, peak->billing.to_ms);
    for (int64_t at_ms = max_i64(horizon.from_ms, peak->billing.from_ms); at_ms < end_ms; at_ms = span.to_ms) {
        span = interval_ms ? interval_around(calendar, interval_ms, at_ms)
                           : (struct span){at_ms, problem->steps[problem_step_at(problem, at_ms)].end_ms};
        span.to_ms = min_i64(span.to_ms, end_ms);
        bool counts = interval_ms ? window_holds(calendar, &charge->when, span.from_ms)
                                  : window_touches(calendar, &charge->when, span);
        double known_kwh =
            span.from_ms < horizon.from_ms ? problem->state.networks[peak->network].interval_kwh[peak->charge] : 0;
        if (isnan(known_kwh))
            span.from_ms = horizon.from_ms;
        if (counts)
            add_interval(problem, peak, span, isnan(known_kwh) ? 0 : known_kwh);
    }
}

static void add_peaks(struct problem *problem, int network, int index, bool live)
{
    const struct demand_charge *charge = &problem->site->networks[network].charges[index];
    struct span horizon = horizon_span(problem);
    for (int64_t at_ms = horizon.from_ms; at_ms < horizon.to_ms;) {
        struct peak peak = {.network = network,
                            .charge = index,
                            .billing = period_around(&problem->site->calendar, charge->billing, at_ms),
                            .so_far_kw =
                                at_ms == horizon.from_ms ? problem->state.networks[network].peak_kw[index] : 0};
        add_intervals(problem, &peak, charge->interval_ms || !live ? charge->interval_ms : DEFAULT_METERING_MS);
        *ARENA_APPEND(&problem->arena, problem->peaks, problem->peak_count) = peak;
        at_ms = peak.billing.to_ms;
    }
}

/* A period that outlasts the horizon gets its share, by time, of what is left. */
static void add_budgets(struct problem *problem, int network, int index, const struct quota *quota, double used)
{
    struct span horizon = horizon_span(problem);
    for (int64_t at_ms = horizon.from_ms; at_ms < horizon.to_ms; used = 0) {
        int64_t period_end_ms =
            problem->cyclic ? horizon.to_ms : period_around(&problem->site->calendar, quota->period, at_ms).to_ms;
        struct span span = {at_ms, min_i64(period_end_ms, horizon.to_ms)};
        double share = (double)(span.to_ms - at_ms) / (double)(period_end_ms - at_ms);
        *ARENA_APPEND(&problem->arena, problem->budgets, problem->budget_count) =
            (struct budget){network, index, span, share * fmax(0, quota->amount - used), 0};
        at_ms = period_end_ms;
    }
}

void problem_add_billing(struct problem *problem, bool live)
{
    const struct site *site = problem->site;
    for (int i = 0; i < site->network_count; i++) {
        for (int j = 0; j < site->networks[i].charge_count; j++)
            add_peaks(problem, i, j, live);
        for (int j = 0; j < site->networks[i].quota_count; j++)
            add_budgets(problem, i, j, &site->networks[i].quotas[j], problem->state.networks[i].quota_used_kwh[j]);
    }
    if (site->co2.capped)
        add_budgets(problem, ALL_NETWORKS_CO2, 0, &site->co2.cap, problem->state.co2_used_kg);
}
