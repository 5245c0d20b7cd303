#include "forecast/forecast.h"

#include <math.h>

#include "common/number.h"
#include "forecast/cleaning.h"
#include "forecast/learn/step.h"

/* Older than this, the last readings say nothing of the present; the days before them still do. */
#define FRESH_ENOUGH_MS (3 * DAY_MS)

static double live_reading(const struct forecast_request *request, int quantity)
{
    return request->live_kw ? request->live_kw[quantity] : NAN;
}

static void prepare_records(struct records *records, const struct forecast_request *request, int64_t end_ms)
{
    const struct site *site = records->site;
    for (int i = 0; i < forecast_quantity_count(site); i++) {
        history_truncate(&records->tracks[i], request->now_ms);
        history_clean(&records->tracks[i]);
        history_truncate(&records->tracks[i], request->now_ms);
        /* A live reading stands for its quarter hour. It is not cleaned: a load step looks like a spike at first.
         */
        if (!isnan(live_reading(request, i)))
            history_set(&records->tracks[i], floor_to(request->now_ms, HISTORY_BIN_MS), live_reading(request, i));
    }
    for (int i = forecast_quantity_count(site); i < records->count; i++)
        history_overlay(&records->tracks[i], track_profile(site, i),
                        (struct span){request->now_ms - DAY_MS, end_ms + HOUR_MS});
}

static struct forecast forecast_quantity(struct arena *arena, const struct subject *subject,
                                         const struct situation *situation, const struct forecast_request *request)
{
    const struct renewable *renewable = quantity_renewable(subject->site, subject->quantity);
    double live_kw = live_reading(request, subject->quantity),
           most_kw = renewable ? renewable->max_power_kw : INFINITY;
    struct forecast forecast = {ARENA_ARRAY(arena, double, request->step_count),
                                ARENA_ARRAY(arena, double, request->step_count),
                                ARENA_ARRAY(arena, double, request->step_count)};
    struct span learned = {0};
    struct percentiles kw = {0};
    int64_t from_ms = request->now_ms;
    for (int t = 0; t < request->step_count; from_ms += request->step_ms[t++]) {
        int64_t to_ms = from_ms + request->step_ms[t];
        /* Steps shorter than the history's bins share their bin's forecast. */
        struct span span = request->step_ms[t] < HISTORY_BIN_MS
                               ? (struct span){floor_to(from_ms, HISTORY_BIN_MS), 0}
                               : (struct span){from_ms, to_ms};
        span.from_ms = max_i64(span.from_ms, subject->anchor_ms);
        span.to_ms = max_i64(span.to_ms, span.from_ms + HISTORY_BIN_MS);
        if (!t || span.from_ms != learned.from_ms || span.to_ms != learned.to_ms)
            kw = step_forecast(subject, situation, learned = span);
        double live_share =
            isnan(live_kw) ? 0 : clamp((double)(subject->anchor_ms - from_ms) / (double)request->step_ms[t], 0, 1);
        double median_kw = live_share ? live_share * live_kw + (1 - live_share) * kw.p50 : kw.p50,
               width = 1 - live_share / 2;
        forecast.p10[t] = clamp(median_kw + width * (kw.p10 - kw.p50), subject->least_kw, most_kw);
        forecast.p50[t] = clamp(median_kw, subject->least_kw, most_kw);
        forecast.p90[t] = clamp(median_kw + width * (kw.p90 - kw.p50), subject->least_kw, most_kw);
    }
    return forecast;
}

struct forecast *forecasts_make(struct arena *arena, struct records *records, struct forecast_request request)
{
    const struct site *site = records->site;
    if (!request.step_ms) {
        request.step_ms = site->step_ms;
        request.step_count = site->step_count;
    }
    int64_t end_ms = request.now_ms + 2 * HISTORY_BIN_MS;
    for (int t = 0; t < request.step_count; t++)
        end_ms += request.step_ms[t];
    prepare_records(records, &request, end_ms);
    struct arena calendar = {0};
    struct almanac almanac = almanac_create(&calendar, site, end_ms);
    struct forecast *forecasts = ARENA_ARRAY(arena, struct forecast, forecast_quantity_count(site));
    for (int i = 0; i < forecast_quantity_count(site); i++) {
        struct arena scratch = {0};
        int64_t anchor_ms = history_end_ms(&records->tracks[i]);
        if (!records->tracks[i].count || anchor_ms < request.now_ms - FRESH_ENOUGH_MS)
            anchor_ms = floor_to(request.now_ms, HISTORY_BIN_MS);
        struct subject subject = subject_create(&scratch, records, &almanac, i, anchor_ms, end_ms);
        struct situation situation = situation_create(&scratch, &subject);
        forecasts[i] = forecast_quantity(arena, &subject, &situation, &request);
        arena_release(&scratch);
    }
    arena_release(&calendar);
    return forecasts;
}
