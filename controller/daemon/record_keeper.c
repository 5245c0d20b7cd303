#include "controller/daemon/record_keeper.h"

#include <stdlib.h>

#include "common/number.h"

/* After a start there are only recent forecasts, and those must not pass for ones of the day before. */
enum { MIN_DAY_AHEAD_HOURS = 12 };

static void sample_modes(struct quarter *quarter, const struct core *core)
{
    const struct track_owner owner = {{"controller"}};

    for (enum control_mode mode = 0; mode < CONTROL_MODE_COUNT; mode++) {
        bool is_in_mode = mode == core_mode(core);
        track_sample(quarter, &owner, control_mode_names[mode], TRACK_SHARE, is_in_mode, TRACK_CALCULATED);
    }
}

/* Data files are replaced as time goes on, and rows that come over MQTT are in no file. */
static void sample_columns(struct quarter *quarter, const struct site *site, struct span span)
{
    const struct track_owner owner = {{"columns"}};

    for (int i = 0; i < site->column_count; i++) {
        const struct series *column = &site->columns[i];
        if (!column->used || column->repeats || column->continues)
            continue;

        double value = series_mean(column, span.from_ms, max_i64(span.to_ms, span.from_ms + 1));
        track_sample(quarter, &owner, column->name, TRACK_MEAN, value, TRACK_CALCULATED);
    }
}

static void sample_forecasts(struct quarter *quarter, const struct core *core, int64_t time_ms)
{
    const struct site *site = core_status(core).estimate->site;

    for (int i = 0; i < forecast_quantity_count(site); i++) {
        const struct track_owner owner = {{quantity_section(site, i), quantity_name(site, i)}};
        const struct accuracy *accuracy = &core_accuracies(core)[i];

        double day_ahead_kw = NAN;
        for (int lead = ACCURACY_HOURS - 1; lead >= MIN_DAY_AHEAD_HOURS && isnan(day_ahead_kw); lead--)
            day_ahead_kw = accuracy_median_kw(accuracy, time_ms, lead);

        double hour_ahead_kw = accuracy_median_kw(accuracy, time_ms, 0);
        track_sample(quarter, &owner, "hour_ahead", TRACK_MEAN, hour_ahead_kw, TRACK_CALCULATED);
        track_sample(quarter, &owner, "day_ahead", TRACK_MEAN, day_ahead_kw, TRACK_CALCULATED);
    }
}

static void sample_all(struct quarter *quarter, const struct core *core, struct span span)
{
    struct controller_status status = core_status(core);

    quarter_begin_samples(quarter, hours_of(span.to_ms - span.from_ms));
    sample_modes(quarter, core);
    sample_columns(quarter, status.estimate->site, span);
    sample_forecasts(quarter, core, span.from_ms);

    FOR_EACH_ASSET (asset, core_assets(core))
        if (asset->reporter->record)
            asset->reporter->record(&status, asset->index, quarter);
}

/* Stores the open quarter hour, unless nothing was seen of it, and opens another. */
static void change_quarter(struct quarter *quarter, struct database *database, int64_t next_start_ms)
{
    struct history_value *values = NEW_ARRAY(struct history_value, quarter->count);
    bool has_value = false;

    for (int i = 0; i < quarter->count; i++) {
        const struct track_sums *track = &quarter->tracks[i];
        values[i] = (struct history_value){track->name, .value = track_value(track), track_is_measured(track)};
        has_value |= !isnan(values[i].value);
    }

    if (has_value)
        database_put_record(database, quarter->start_ms, values, quarter->count);
    free(values);

    quarter_open(quarter, next_start_ms);
}

void record_period(struct quarter *quarter, struct database *database, const struct core *core)
{
    const struct state_estimate *estimate = core_status(core).estimate;
    int64_t now_ms = estimate->now_ms;
    int64_t from_ms = now_ms - estimate->elapsed_ms;

    /* A new core may have another site. A round that counts for no time finds its tracks. */
    if (estimate->elapsed_ms == 0) {
        quarter_forget_tracks(quarter);
        sample_all(quarter, core, (struct span){now_ms, now_ms});
    }
    if (clock_is_unset(now_ms))
        return;

    /* After the clock has gone back, a piece of a quarter hour must not replace the whole one that is stored. */
    int64_t start_ms = floor_to(from_ms, QUARTER_HOUR_MS);
    if (from_ms < quarter->start_ms)
        start_ms += QUARTER_HOUR_MS;
    if (start_ms != quarter->start_ms)
        change_quarter(quarter, database, start_ms);

    from_ms = max_i64(from_ms, start_ms);
    while (from_ms < now_ms) {
        int64_t end_ms = quarter->start_ms + QUARTER_HOUR_MS;
        sample_all(quarter, core, (struct span){from_ms, min_i64(now_ms, end_ms)});

        if (now_ms >= end_ms)
            change_quarter(quarter, database, end_ms);
        from_ms = end_ms;
    }
}
