#include <math.h>

#include "common/clock.h"
#include "common/number.h"
#include "config/price.h"
#include "controller/daemon/archive.h"
#include "forecast/forecast_json.h"
#include "tools/backtest/score.h"
#include "tools/cli/command.h"

#define DEFAULT_SCORE_MS (56 * DAY_MS)

static struct records gather(const struct site *site, int64_t until_ms)
{
    struct records records = records_create(site);
    struct database_health health;
    struct database *store = database_open_to_read(site->control.state_dir, &health);
    records_seed(&records, until_ms);
    if (store)
        archive_load(store, &records, until_ms);
    else if (health.failing)
        fprintf(stderr, "rhems forecast: going on without the stored history: %s\n", health.cause);
    database_close(store);
    return records;
}

static void print_forecasts(const struct site *site, int64_t made_ms, const struct forecast *forecasts)
{
    int64_t at_ms = made_ms;
    printf("Forecast for %s: the median in kW, and the 10th to 90th percentile. A price marked ~ is "
           "estimated.\n\n%-16s",
           site->name, "local time");
    for (int i = 0; i < forecast_quantity_count(site); i++)
        printf(" %23.23s", quantity_name(site, i));
    for (int i = 0; i < site->network_count; i++)
        printf(" %10.10s", site->networks[i].name);
    for (int t = 0; t < site->step_count; at_ms += site->step_ms[t++]) {
        printf("\n%s", zone_text(site->calendar.zone, at_ms).text);
        for (int i = 0; i < forecast_quantity_count(site); i++) {
            char band[64];
            snprintf(band, sizeof band, "(%.0f-%.0f)", forecasts[i].p10[t], forecasts[i].p90[t]);
            printf(" %9.0f %13s", forecasts[i].p50[t], band);
        }
        for (int i = 0; i < site->network_count; i++) {
            struct price price =
                network_price(&site->networks[i], (struct span){at_ms, at_ms + site->step_ms[t]}, made_ms);
            printf(" %9.4f%c", price.buy, price.estimated ? '~' : ' ');
        }
    }
    putchar('\n');
}

static int forecast_once(struct invocation *call, const struct site *site)
{
    int64_t at_ms = option_time(call, "--at", site->calendar.zone, floor_to(clock_utc_ms(), MINUTE_MS));
    if (option_given(call, "--from") || option_given(call, "--to") || option_given(call, "--every"))
        usage_error(call, "--from, --to and --every go with --score");
    if (call->wrong)
        return EXIT_BAD_INPUT;
    struct arena arena = {0};
    struct records records = gather(site, at_ms);
    for (int i = 0; i < forecast_quantity_count(site); i++)
        if (!records.tracks[i].count && track_profile(site, i)->column)
            fprintf(stderr, "rhems forecast: %s has no history in the two years before %s\n",
                    quantity_name(site, i), timestamp_text(at_ms).text);
    const struct forecast *forecasts = forecasts_make(&arena, &records, (struct forecast_request){.now_ms = at_ms});
    if (option_given(call, "--json"))
        json_print(forecasts_json(site, at_ms, forecasts, NULL));
    else
        print_forecasts(site, at_ms, forecasts);
    records_release(&records);
    arena_release(&arena);
    return EXIT_DONE;
}

/* Where the data files end; the present if they go on, or if only the store has history. */
static int64_t end_of_data_ms(const struct site *site)
{
    int64_t end_ms = -FOREVER_MS;
    for (int i = 0; i < forecast_quantity_count(site); i++) {
        const struct series *column = track_profile(site, i)->column;
        end_ms = max_i64(end_ms, column && !column->repeats ? column->stamps_ms[column->count] : -FOREVER_MS);
    }
    return end_ms == -FOREVER_MS ? floor_to(clock_utc_ms(), HOUR_MS) : end_ms;
}

/* All three forecasters are judged on the same days only once there is a week to look back on. */
static int64_t usual_score_start_ms(const struct site *site, int64_t to_ms)
{
    int64_t first_ms = FOREVER_MS;
    for (int i = 0; i < forecast_quantity_count(site); i++) {
        const struct series *column = track_profile(site, i)->column;
        first_ms = min_i64(first_ms, column && !column->repeats ? column->stamps_ms[0] : FOREVER_MS);
    }
    int64_t days = first_ms >= to_ms ? DEFAULT_SCORE_MS / DAY_MS : (to_ms - first_ms) / DAY_MS;
    days -= first_ms >= to_ms ? 0 : (days > 7 ? 7 : 1);
    return to_ms - min_i64(DEFAULT_SCORE_MS, max_i64(days, 1) * DAY_MS);
}

static int score(struct invocation *call, const struct site *site)
{
    const struct zone *zone = site->calendar.zone;
    int64_t horizon_ms = site_horizon_ms(site), every_ms = option_duration(call, "--every", DAY_MS);
    struct span span = {.to_ms =
                            option_time(call, "--to", zone, option_time(call, "--at", zone, end_of_data_ms(site)))};
    span.from_ms = option_time(call, "--from", zone, usual_score_start_ms(site, span.to_ms));
    if (span.from_ms >= span.to_ms || span.to_ms - span.from_ms + horizon_ms > ARCHIVE_KEEP_MS)
        usage_error(call, "--to must be after --from, by less than two years");
    else if (every_ms < HISTORY_BIN_MS)
        usage_error(call, "--every: at least 15min");
    if (call->wrong)
        return EXIT_BAD_INPUT;
    struct arena arena = {0};
    struct records records = gather(site, span.to_ms + horizon_ms);
    struct score result = score_forecasts(&arena, &records, span, every_ms);
    double judged_hours = 0;
    for (int i = 0; i < forecast_quantity_count(site); i++)
        judged_hours += result.tallies[i][FORECASTER_RHEMS].banded_hours;
    if (!judged_hours)
        usage_error(call, "nothing was measured from %s to %s to score against", timestamp_text(span.from_ms).text,
                    timestamp_text(span.to_ms).text);
    else if (option_given(call, "--json"))
        json_print(score_json(site, &result));
    else
        score_print(site, &result, stdout);
    records_release(&records);
    arena_release(&arena);
    return call->wrong ? EXIT_BAD_INPUT : EXIT_DONE;
}

static int forecast(struct invocation *call)
{
    struct site *site = load_site(call);
    int status = site ? (option_given(call, "--score") ? score : forecast_once)(call, site) : EXIT_BAD_INPUT;
    site_destroy(site);
    return status;
}

const struct command forecast_command = {
    .name = "forecast",
    .operand = "SITE",
    .summary = "Forecast loads and renewables, or score such forecasts.\nIt learns from the data files and the "
               "stored history, up to the forecast's start.",
    .example = "rhems forecast site.yaml --at 2026-03-09T06:00",
    .options = {{"--at", "TIME", "the forecast's start, ISO 8601; local if it has no offset (now)"},
                {"--score", NULL, "forecast again and again, and give the errors beside the naive forecasts'"},
                {"--from", "TIME", "the first forecast scored (eight weeks before --to, or a week into the data)"},
                {"--to", "TIME", "no forecast starts this late (the data's end, or now)"},
                {"--every", "DURATION", "between the forecasts scored (1d)"},
                {"--json", NULL, "print the result as JSON"}},
    .run = forecast,
};
