/* `rhems backtest`: compares the controller with the fallback rules and with hindsight, on the site's own data. */
#include "common/json.h"
#include "tools/backtest/report.h"
#include "tools/backtest/report_html.h"
#include "tools/cli/commands.h"
#include "tools/cli/imports.h"
#include "tools/cli/input.h"
#include "tools/cli/options.h"
#include "tools/cli/output.h"

#define MAX_SPAN_MS (3660 * DAY_MS)

static struct span read_span(struct invocation *call, const struct site *site)
{
    struct span span;
    span.from_ms = option_time(call, "--from", site->calendar.zone, 0);
    span.to_ms = option_time(call, "--to", site->calendar.zone, 0);

    bool span_is_valid = span.to_ms > span.from_ms && span.to_ms - span.from_ms <= MAX_SPAN_MS;
    if (!option_given(call, "--from") || !option_given(call, "--to"))
        usage_error(call, "give the span with --from and --to");
    else if (!span_is_valid && !call->has_usage_error)
        usage_error(call, "--to must be after --from, by at most ten years");

    return span;
}

static struct backtest_settings read_settings(struct invocation *call, const struct site *site)
{
    struct backtest_settings settings = {.span = read_span(call, site)};

    if (!option_given(call, "--period") && !option_given(call, "--replan")) {
        settings.timing = timing_default(site, settings.span);
        settings.sample_timing = !timing_equal(settings.timing, timing_of_daemon(site));
        return settings;
    }

    struct timing coarse = timing_coarse(site);
    int64_t period_ms = option_duration(call, "--period", coarse.period_ms);
    int64_t replan_ms = option_duration(call, "--replan", coarse.replan_ms);
    if (period_ms < SECOND_MS || period_ms > DEFAULT_METERING_MS || replan_ms < period_ms)
        usage_error(call, "--period must be from 1s to 15min, and --replan no shorter");

    settings.timing = (struct timing){period_ms, replan_ms};
    return settings;
}

static void print_report(const struct invocation *call, const struct backtest *backtest, FILE *page)
{
    if (option_given(call, "--json"))
        json_print(backtest_json(backtest));
    else
        backtest_write_text(backtest, stdout);

    if (page)
        backtest_write_html(backtest, page);
}

static int run_and_report(const struct invocation *call, struct backtest *backtest)
{
    /* The page is opened first, so that a wrong path does not waste a long run. */
    FILE *page;
    if (!output_open(call, "--html", &page))
        return EXIT_FAILED;

    bool finished = backtest_run(backtest);
    if (finished)
        print_report(call, backtest, page);

    bool written = output_close(call, "--html", page);
    return finished && written ? EXIT_DONE : EXIT_FAILED;
}

static int backtest_site(struct invocation *call, struct site *site)
{
    struct backtest_settings settings = read_settings(call, site);
    settings.actual_meters = option_imports(call, site, settings.span);
    site->simulation.preset = option_choice(call, "--preset", plant_preset_names, (int)site->simulation.preset);
    if (call->has_usage_error)
        return EXIT_BAD_INPUT;

    if (!prepare_for_backtest(call, site))
        return EXIT_BAD_INPUT;

    struct diagnostics errors = {0};
    struct backtest *backtest = backtest_create(site, settings, &errors);
    report_errors(call, &errors);
    if (!backtest)
        return EXIT_BAD_INPUT;

    int status = run_and_report(call, backtest);
    backtest_destroy(backtest);
    return status;
}

static int run_backtest(struct invocation *call)
{
    return run_with_site(call, backtest_site);
}

const struct command backtest_command = {
    .name = "backtest",
    .operand = "SITE",
    .summary = "Show what the controller would have saved on the site's data.\n"
               "It is compared with plain rules, with hindsight and with a proven bound. No device is contacted.",
    .example = "rhems backtest site.yaml --from 2026-03-02 --to 2026-03-05 --html backtest.html",
    .options = {{"--from", "TIME", "the start, ISO 8601; local if it has no offset"},
                {"--to", "TIME", "the end"},
                {"--replan", "DURATION", "between plans (the site's; 1h beyond two days or with --period)"},
                {"--period", "DURATION", "of the control loop (the site's; 30s beyond two days or with --replan)"},
                {"--preset", "NAME", "the kind of plant: perfect or awkward (the site's)"},
                {"--import", "NETWORK=COLUMN", "also compare with the bill of this measured import"},
                {"--json", NULL, "print the result as JSON"},
                {"--html", "FILE", "also write a page with charts"}},
    .repeatable_option = "--import",
    .run = run_backtest,
};
