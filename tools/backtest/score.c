#include "tools/backtest/score.h"

#include <math.h>

#include "common/json.h"
#include "common/number.h"
#include "tools/report/progress.h"

/* The same hours, the least whole number of periods back that lies before the origin. */
static double naive_kw(const struct history *history, struct span step, int64_t origin_ms, int64_t period_ms)
{
    int64_t back_ms = -floor_to(origin_ms - step.to_ms, period_ms);
    return history_mean(history, step.from_ms - back_ms, step.to_ms - back_ms);
}

static void judge(const struct site *site, const struct history *history, const struct forecast *forecast,
                  int64_t origin_ms, struct tally *tallies)
{
    struct span step = {.to_ms = origin_ms};
    for (int t = 0; t < site->step_count; t++) {
        step = (struct span){step.to_ms, step.to_ms + site->step_ms[t]};
        double hours = hours_of(site->step_ms[t]), outcome_kw = history_mean(history, step.from_ms, step.to_ms);
        tally_add(&tallies[FORECASTER_RHEMS], hours, outcome_kw, forecast->p10[t], forecast->p50[t],
                  forecast->p90[t]);
        tally_add(&tallies[FORECASTER_YESTERDAY], hours, outcome_kw, NAN,
                  naive_kw(history, step, origin_ms, DAY_MS), NAN);
        tally_add(&tallies[FORECASTER_LAST_WEEK], hours, outcome_kw, NAN,
                  naive_kw(history, step, origin_ms, WEEK_MS), NAN);
    }
}

struct score score_forecasts(struct arena *arena, const struct records *records, struct span span, int64_t every_ms)
{
    const struct site *site = records->site;
    struct score score = {0, arena_alloc(arena, (size_t)forecast_quantity_count(site), sizeof *score.tallies)};
    struct progress progress = progress_begin("forecasting");
    for (int64_t origin_ms = span.from_ms; origin_ms < span.to_ms; origin_ms += every_ms, score.origins++) {
        struct arena scratch = {0};
        struct records past = records_copy(records);
        /* Part of a data row would tell of the rest of it. */
        for (int i = 0; i < forecast_quantity_count(site); i++)
            history_truncate(&past.tracks[i], profile_known_until(track_profile(site, i), origin_ms));
        const struct forecast *forecasts =
            forecasts_make(&scratch, &past, (struct forecast_request){.now_ms = origin_ms});
        for (int i = 0; i < forecast_quantity_count(site); i++)
            judge(site, &records->tracks[i], &forecasts[i], origin_ms, score.tallies[i]);
        records_release(&past);
        arena_release(&scratch);
        progress_show(&progress,
                      (double)(origin_ms + every_ms - span.from_ms) / (double)(span.to_ms - span.from_ms));
    }
    progress_end(&progress);
    return score;
}

json_t *score_json(const struct site *site, const struct score *score)
{
    json_t *json = json_pack("{si s{} s{}}", "forecasts", score->origins, "loads", "renewables");
    for (int i = 0; i < forecast_quantity_count(site); i++) {
        const struct tally *tallies = score->tallies[i];
        json_object_set_new(json_object_get(json, quantity_section(site, i)), quantity_name(site, i),
                            json_pack("{s{so so so} so}", "error", "rhems",
                                      json_rounded(tally_error(&tallies[FORECASTER_RHEMS]), 5), "yesterday",
                                      json_rounded(tally_error(&tallies[FORECASTER_YESTERDAY]), 5), "last_week",
                                      json_rounded(tally_error(&tallies[FORECASTER_LAST_WEEK]), 5), "coverage",
                                      json_rounded(tally_coverage(&tallies[FORECASTER_RHEMS]), 4)));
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
            score->origins);
    fprintf(out, "%-24s %12s %12s %12s %12s\n", "", "rhems", "yesterday", "last week", "in the band");
    for (int i = 0; i < forecast_quantity_count(site); i++) {
        fprintf(out, "%-24s", quantity_name(site, i));
        for (int forecaster = 0; forecaster < FORECASTER_COUNT; forecaster++)
            print_percent(tally_error(&score->tallies[i][forecaster]), out);
        print_percent(tally_coverage(&score->tallies[i][FORECASTER_RHEMS]), out);
        fputc('\n', out);
    }
}
