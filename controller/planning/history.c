#include "controller/planning/history.h"

#include <stdlib.h>

#include "controller/assets/load/load.h"
#include "controller/assets/renewable/renewable.h"

struct live_history live_history_create(const struct site *site, int64_t now_ms)
{
    struct live_history history = {
        .records = records_create(site),
        .accuracies = NEW_ARRAY(struct accuracy, forecast_quantity_count(site)),
        .recorded_ms = FOREVER_MS,
    };

    records_seed(&history.records, now_ms);
    return history;
}

void live_history_release(struct live_history *history)
{
    records_release(&history->records);
    free(history->accuracies);
}

double measured_quantity_kw(const struct state_estimate *estimate, int quantity)
{
    int load_count = estimate->site->load_count;

    if (quantity < load_count) {
        const struct load_estimate *load = &estimate->loads[quantity];
        return load->shed ? NAN : load->power_kw;
    }

    const struct renewable_estimate *renewable = &estimate->renewables[quantity - load_count];
    return renewable->curtailed ? NAN : renewable->power_kw;
}

static void record(struct live_history *history, const struct state_estimate *estimate, int track, double value)
{
    int64_t completed_ms =
        history_record(&history->records.tracks[track], estimate->now_ms, estimate->elapsed_ms, value);

    history->recorded_ms = min_i64(history->recorded_ms, completed_ms);
}

void live_history_record(struct live_history *history, const struct state_estimate *estimate)
{
    int quantity_count = forecast_quantity_count(estimate->site);

    history->recorded_ms = FOREVER_MS;
    if (clock_is_unset(estimate->now_ms))
        return;

    for (int i = 0; i < quantity_count; i++) {
        record(history, estimate, i, measured_quantity_kw(estimate, i));
        accuracy_score_last_hour(&history->accuracies[i], &history->records.tracks[i], estimate->now_ms);
    }

    /* The weather and outside forecasts are recorded too, because their files seldom reach back. */
    for (int i = quantity_count; i < history->records.count; i++) {
        const struct profile *profile = track_profile(estimate->site, i);
        if (profile->column)
            record(history, estimate, i, profile_at(profile, estimate->now_ms));
    }
}
