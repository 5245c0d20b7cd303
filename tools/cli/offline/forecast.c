/* `rhems forecast`: prints one forecast, or with --score measures the errors of many past ones. */
#include "common/clock.h"
#include "common/json.h"
#include "common/number.h"
#include "common/units/amount_text.h"
#include "config/carrier_units.h"
#include "config/price.h"
#include "controller/daemon/archive.h"
#include "forecast/forecast_json.h"
#include "tools/backtest/score.h"
#include "tools/cli/commands.h"
#include "tools/cli/input.h"
#include "tools/cli/options.h"

enum {
    DEFAULT_SCORED_DAYS = 56,
    WARM_UP_DAYS = 7, /* the naive forecast "same as last week" needs this much history */
    MIN_WARM_UP_DAYS = 1,
};

enum { PRICE_DECIMALS = 4 };

/* The history from the data files and from the daemon's database, if there is one. */
static struct records load_history(const struct site *site, int64_t until_ms)
{
    struct records records = records_create(site);
    records_seed(&records, until_ms);

    struct database_health health;
    struct database *database = database_open_to_read(site->control.state_dir, &health);
    if (database)
        archive_load(database, &records, until_ms);
    else if (health.failing)
        fprintf(stderr, "rhems forecast: going on without the stored history: %s\n", health.cause);

    database_close(database);
    return records;
}

static void warn_of_missing_history(const struct site *site, const struct records *records, int64_t start_ms)
{
    for (int i = 0; i < forecast_quantity_count(site); i++) {
        if (records->tracks[i].count == 0 && track_profile(site, i)->column) {
            fprintf(stderr, "rhems forecast: %s has no history in the two years before %s\n",
                    quantity_name(site, i), timestamp_text(start_ms).text);
        }
    }
}

static struct shown_unit quantity_unit(const struct site *site, int quantity)
{
    const struct renewable *renewable = quantity_renewable(site, quantity);

    return carrier_power_unit(site, renewable ? renewable->carrier : site->loads[quantity].carrier);
}

static void print_units(const struct site *site)
{
    printf("%-16s", "");
    for (int i = 0; i < forecast_quantity_count(site); i++)
        printf(" %23s", quantity_unit(site, i).name);

    for (int i = 0; i < site->network_count; i++) {
        char per_unit[2 * MEASURE_MAX_BYTES];
        snprintf(per_unit, sizeof per_unit, "/%s", carrier_energy_unit(site, site->networks[i].carrier).name);
        printf(" %10s", per_unit);
    }
    putchar('\n');
}

static void print_table_header(const struct site *site)
{
    bool only_kw = site_shows_only_kw(site);
    printf("Forecast for %s: the median%s, and the 10th to 90th percentile. A price marked ~ is estimated.\n\n",
           site->name, only_kw ? " in kW" : "");

    printf("%-16s", "local time");
    for (int i = 0; i < forecast_quantity_count(site); i++)
        printf(" %23.23s", quantity_name(site, i));
    for (int i = 0; i < site->network_count; i++)
        printf(" %10.10s", site->networks[i].name);
    putchar('\n');

    if (!only_kw)
        print_units(site);
}

static void print_table(const struct site *site, int64_t start_ms, const struct forecast *forecasts)
{
    print_table_header(site);

    int64_t step_start_ms = start_ms;
    for (int t = 0; t < site->step_count; t++) {
        struct span step = {step_start_ms, step_start_ms + site->step_ms[t]};
        fputs(zone_text(site->calendar.zone, step.from_ms).text, stdout);

        for (int i = 0; i < forecast_quantity_count(site); i++) {
            struct shown_unit unit = quantity_unit(site, i);
            char band[3 * sizeof(struct number_text)];
            snprintf(band, sizeof band, "(%s-%s)", grouped_amount(unit, forecasts[i].p10[t], 0).text,
                     grouped_amount(unit, forecasts[i].p90[t], 0).text);
            printf(" %7s %15s", grouped_amount(unit, forecasts[i].p50[t], 0).text, band);
        }

        for (int i = 0; i < site->network_count; i++) {
            struct price price = network_price(&site->networks[i], step, start_ms);
            struct shown_unit unit = carrier_energy_unit(site, site->networks[i].carrier);
            printf(" %9.*f%c", price_decimals(unit, PRICE_DECIMALS), price.buy * unit.size,
                   price.estimated ? '~' : ' ');
        }

        putchar('\n');
        step_start_ms = step.to_ms;
    }
}

static int forecast_site(struct invocation *call, struct site *site)
{
    int64_t start_ms = option_time(call, "--at", site->calendar.zone, floor_to(clock_utc_ms(), MINUTE_MS));
    if (option_given(call, "--from") || option_given(call, "--to") || option_given(call, "--every"))
        usage_error(call, "--from, --to and --every go with --score");
    else if (option_given(call, "--history"))
        usage_error(call, "--history goes with --score");
    if (call->has_usage_error)
        return EXIT_BAD_INPUT;

    struct records records = load_history(site, start_ms);
    warn_of_missing_history(site, &records, start_ms);

    struct arena arena = {0};
    const struct forecast *forecasts =
        forecasts_make(&arena, &records, (struct forecast_request){.now_ms = start_ms});
    if (option_given(call, "--json"))
        json_print(forecasts_json(site, start_ms, site->step_ms, forecasts, NULL));
    else
        print_table(site, start_ms, forecasts);

    records_release(&records);
    arena_release(&arena);
    return EXIT_DONE;
}

/* From the first to the last row of the loads' and renewables' data files. Files that repeat do not count. If there
 * are no others, it runs backwards from FOREVER_MS to -FOREVER_MS. */
static struct span span_of_data(const struct site *site)
{
    struct span span = {FOREVER_MS, -FOREVER_MS};

    for (int i = 0; i < forecast_quantity_count(site); i++) {
        const struct series *column = track_profile(site, i)->column;
        if (!column || column->repeats)
            continue;

        span.from_ms = min_i64(span.from_ms, column->stamps_ms[0]);
        span.to_ms = max_i64(span.to_ms, column->stamps_ms[column->count]);
    }
    return span;
}

/* How many days before `end_ms` are scored by default. The first days of the data serve only as history. */
static int64_t default_scored_days(int64_t data_start_ms, int64_t end_ms)
{
    if (data_start_ms >= end_ms)
        return DEFAULT_SCORED_DAYS;

    int64_t data_days = (end_ms - data_start_ms) / DAY_MS;
    int64_t warm_up_days = data_days > WARM_UP_DAYS ? WARM_UP_DAYS : MIN_WARM_UP_DAYS;
    return min_i64(DEFAULT_SCORED_DAYS, max_i64(data_days - warm_up_days, 1));
}

static struct span read_scored_span(struct invocation *call, const struct site *site)
{
    const struct zone *zone = site->calendar.zone;
    struct span data = span_of_data(site);

    /* The end is the first of these that there is: --to, --at, the end of the data, now. */
    int64_t end_ms = data.to_ms;
    if (end_ms == -FOREVER_MS)
        end_ms = floor_to(clock_utc_ms(), HOUR_MS);
    end_ms = option_time(call, "--at", zone, end_ms);
    end_ms = option_time(call, "--to", zone, end_ms);

    int64_t default_start_ms = end_ms - default_scored_days(data.from_ms, end_ms) * DAY_MS;
    return (struct span){option_time(call, "--from", zone, default_start_ms), end_ms};
}

static int report_score(struct invocation *call, const struct site *site, const struct score *score,
                        struct span span)
{
    if (!score_has_outcomes(site, score)) {
        usage_error(call, "nothing was measured from %s to %s to score against", timestamp_text(span.from_ms).text,
                    timestamp_text(span.to_ms).text);
        return EXIT_BAD_INPUT;
    }

    if (option_given(call, "--json"))
        json_print(score_json(site, score));
    else
        score_print(site, score, stdout);
    return EXIT_DONE;
}

static int score_site(struct invocation *call, struct site *site)
{
    int64_t interval_ms = option_duration(call, "--every", DAY_MS);
    int64_t history_ms = option_duration(call, "--history", HISTORY_MAX_DAYS * DAY_MS);
    struct span span = read_scored_span(call, site);

    /* The last forecast is compared with what happened during its whole horizon. */
    int64_t history_end_ms = span.to_ms + site_horizon_ms(site);
    if (span.from_ms >= span.to_ms || history_end_ms - span.from_ms > ARCHIVE_KEEP_MS)
        usage_error(call, "--to must be after --from, by less than two years");
    else if (interval_ms < HISTORY_BIN_MS)
        usage_error(call, "--every: at least 15min");
    if (call->has_usage_error)
        return EXIT_BAD_INPUT;

    struct arena arena = {0};
    struct records records = load_history(site, history_end_ms);
    struct score_request request = {.span = span, .interval_ms = interval_ms, .history_ms = history_ms};
    struct score score = score_forecasts(&arena, &records, request);
    int status = report_score(call, site, &score, span);

    records_release(&records);
    arena_release(&arena);
    return status;
}

static int run_forecast(struct invocation *call)
{
    if (option_given(call, "--score"))
        return run_with_site(call, score_site);

    return run_with_site(call, forecast_site);
}

const struct command forecast_command = {
    .name = "forecast",
    .operand = "SITE",
    .summary = "Forecast loads and renewables, or score such forecasts.\n"
               "It learns from the data files and the stored history, up to the forecast's start.",
    .example = "rhems forecast site.yaml --at 2026-03-09T06:00",
    .options = {{"--at", "TIME", "the forecast's start, ISO 8601; local if it has no offset (now)"},
                {"--score", NULL, "forecast again and again, and give the errors beside the naive forecasts'"},
                {"--from", "TIME", "the first forecast scored (eight weeks before --to, or a week into the data)"},
                {"--to", "TIME", "no forecast starts this late (the data's end, or now)"},
                {"--every", "DURATION", "between the forecasts scored (1d)"},
                {"--history", "DURATION", "each forecast scored sees only this much of the past (all)"},
                {"--json", NULL, "print the result as JSON"}},
    .run = run_forecast,
};
