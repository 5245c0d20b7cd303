#include "tools/backtest/score.h"

#include <math.h>

#include "common/json.h"
#include "common/number.h"
#include "tools/report/progress.h"

enum { ERROR_DECIMALS = 5, COVERAGE_DECIMALS = 4 };

/* The seasonal naive forecast: the same hours, in the latest season in which they had ended at the origin. */
static double naive_forecast_kw(const struct history *history, struct span step, int64_t origin_ms,
                                int64_t season_ms)
{
    int64_t lag_ms = -floor_to(origin_ms - step.to_ms, season_ms);
    return history_mean(history, step.from_ms - lag_ms, step.to_ms - lag_ms);
}

/* Adds one quantity's errors over the horizon. `sums` is by forecaster. */
static void score_horizon(const struct site *site, const struct history *history, const struct forecast *forecast,
                          int64_t origin_ms, struct error_sums *sums)
{
    int64_t step_start_ms = origin_ms;

    for (int t = 0; t < site->step_count; t++) {
        struct span step = {step_start_ms, step_start_ms + site->step_ms[t]};
        double hours = hours_of(site->step_ms[t]);
        double actual_kw = history_mean(history, step.from_ms, step.to_ms);
        double yesterday_kw = naive_forecast_kw(history, step, origin_ms, DAY_MS);
        double last_week_kw = naive_forecast_kw(history, step, origin_ms, WEEK_MS);

        /* The naive forecasts have no percentiles. */
        error_sums_add(&sums[FORECASTER_RHEMS], hours, actual_kw, forecast->p10[t], forecast->p50[t],
                       forecast->p90[t]);
        error_sums_add(&sums[FORECASTER_YESTERDAY], hours, actual_kw, NAN, yesterday_kw, NAN);
        error_sums_add(&sums[FORECASTER_LAST_WEEK], hours, actual_kw, NAN, last_week_kw, NAN);

        step_start_ms = step.to_ms;
    }
}

static void score_origin(struct score *score, const struct records *records, int64_t origin_ms)
{
    const struct site *site = records->site;

    /* A data row that spans the origin is cut off too, because its mean would reveal the future. */
    struct records past = records_copy(records);
    for (int i = 0; i < forecast_quantity_count(site); i++)
        history_truncate(&past.tracks[i], profile_known_until(track_profile(site, i), origin_ms));

    struct arena arena = {0};
    const struct forecast *forecasts =
        forecasts_make(&arena, &past, (struct forecast_request){.now_ms = origin_ms});
    for (int i = 0; i < forecast_quantity_count(site); i++)
        score_horizon(site, &records->tracks[i], &forecasts[i], origin_ms, score->sums[i]);
    score->origin_count++;

    records_release(&past);
    arena_release(&arena);
}

struct score score_forecasts(struct arena *arena, const struct records *records, struct span span,
                             int64_t interval_ms)
{
    struct score score = {0};
    score.sums = arena_alloc(arena, (size_t)forecast_quantity_count(records->site), sizeof *score.sums);
    struct progress progress = progress_begin("forecasting");

    for (int64_t origin_ms = span.from_ms; origin_ms < span.to_ms; origin_ms += interval_ms) {
        score_origin(&score, records, origin_ms);

        int64_t done_ms = origin_ms + interval_ms - span.from_ms;
        progress_show(&progress, (double)done_ms / (double)(span.to_ms - span.from_ms));
    }

    progress_end(&progress);
    return score;
}

bool score_has_outcomes(const struct site *site, const struct score *score)
{
    for (int i = 0; i < forecast_quantity_count(site); i++) {
        if (score->sums[i][FORECASTER_RHEMS].scored_hours > 0)
            return true;
    }
    return false;
}

static json_t *quantity_json(const struct error_sums *sums)
{
    json_t *rhems = json_rounded(error_sums_relative_error(&sums[FORECASTER_RHEMS]), ERROR_DECIMALS);
    json_t *yesterday = json_rounded(error_sums_relative_error(&sums[FORECASTER_YESTERDAY]), ERROR_DECIMALS);
    json_t *last_week = json_rounded(error_sums_relative_error(&sums[FORECASTER_LAST_WEEK]), ERROR_DECIMALS);
    json_t *errors = json_pack("{so so so}", "rhems", rhems, "yesterday", yesterday, "last_week", last_week);

    json_t *coverage = json_rounded(error_sums_coverage(&sums[FORECASTER_RHEMS]), COVERAGE_DECIMALS);
    return json_pack("{so so}", "error", errors, "coverage", coverage);
}

json_t *score_json(const struct site *site, const struct score *score)
{
    json_t *json = json_pack("{si s{} s{}}", "forecasts", score->origin_count, "loads", "renewables");

    for (int i = 0; i < forecast_quantity_count(site); i++) {
        json_t *section = json_object_get(json, quantity_section(site, i));
        json_object_set_new(section, quantity_name(site, i), quantity_json(score->sums[i]));
    }
    return json;
}

static void print_percent(double share, FILE *out)
{
    if (isnan(share))
        fprintf(out, " %12s", "-");
    else
        fprintf(out, " %12.2f", 100 * share);
}

void score_print(const struct site *site, const struct score *score, FILE *out)
{
    fprintf(out, "%d forecasts. Mean absolute error over the mean, and outcomes inside the 10-90 band, in %%.\n\n",
            score->origin_count);
    fprintf(out, "%-24s %12s %12s %12s %12s\n", "", "rhems", "yesterday", "last week", "in the band");

    for (int i = 0; i < forecast_quantity_count(site); i++) {
        fprintf(out, "%-24s", quantity_name(site, i));
        for (int forecaster = 0; forecaster < FORECASTER_COUNT; forecaster++)
            print_percent(error_sums_relative_error(&score->sums[i][forecaster]), out);

        print_percent(error_sums_coverage(&score->sums[i][FORECASTER_RHEMS]), out);
        fputc('\n', out);
    }
}
