#include "common/json.h"
#include "common/number.h"
#include "config/wiring.h"
#include "tools/backtest/report.h"
#include "tools/cli/command.h"

#define DEFAULT_PERIOD_MS (30 * SECOND_MS)
#define MAX_SPAN_MS (3660 * DAY_MS)

static struct span read_options(struct invocation *call, struct site *site)
{
    struct control_settings *control = &site->control;
    struct span span = {option_time(call, "--from", site->calendar.zone, 0),
                        option_time(call, "--to", site->calendar.zone, 0)};
    int64_t period_ms = option_duration(call, "--period", max_i64(control->period_ms, DEFAULT_PERIOD_MS));
    site_lengthen_period(site, period_ms);
    control->period_ms = period_ms;
    control->replan_ms = option_duration(call, "--replan", HOUR_MS);
    if (!option_given(call, "--from") || !option_given(call, "--to"))
        usage_error(call, "give the span with --from and --to");
    else if (!call->wrong && (span.to_ms <= span.from_ms || span.to_ms - span.from_ms > MAX_SPAN_MS))
        usage_error(call, "--to must be after --from, by at most ten years");
    if (control->period_ms < SECOND_MS || control->period_ms > DEFAULT_METERING_MS ||
        control->replan_ms < control->period_ms)
        usage_error(call, "--period must be from 1s to 15min, and --replan no shorter");
    return span;
}

static int run_and_report(struct invocation *call, struct backtest *backtest)
{
    /* Opened first, so that a wrong path does not cost an hour's run. */
    FILE *page = option_given(call, "--html") ? output_open(call, "--html") : NULL;
    if (option_given(call, "--html") && !page)
        return EXIT_FAILED;
    bool done = backtest_run(backtest);
    if (done && option_given(call, "--json"))
        json_print(backtest_json(backtest));
    else if (done)
        backtest_write_text(backtest, stdout);
    if (done && page)
        backtest_write_html(backtest, page);
    return (!page || output_close(call, "--html", page)) && done ? EXIT_DONE : EXIT_FAILED;
}

static int backtest_site(struct invocation *call, struct site *site)
{
    struct span span = read_options(call, site);
    if (call->wrong)
        return EXIT_BAD_INPUT;
    struct diagnostics errors = {0};
    refuse_study(site, &errors);
    wiring_complete(site);
    wiring_check(site, &errors);
    struct backtest *backtest = errors.count ? NULL : backtest_create(site, span, &errors);
    report_errors(call, &errors);
    int status = backtest ? run_and_report(call, backtest) : EXIT_BAD_INPUT;
    backtest_destroy(backtest);
    return status;
}

static int backtest(struct invocation *call)
{
    struct site *site = load_site(call);
    int status = site ? backtest_site(call, site) : EXIT_BAD_INPUT;
    site_destroy(site);
    return status;
}

const struct command backtest_command = {
    .name = "backtest",
    .operand = "SITE",
    .summary = "Show what the controller would have saved on the site's data.\nIt is compared with plain rules and "
               "with hindsight, on the simulator. No device is contacted.",
    .example = "rhems backtest site.yaml --from 2026-03-02 --to 2026-03-05 --html backtest.html",
    .options = {{"--from", "TIME", "the start, ISO 8601; local if it has no offset"},
                {"--to", "TIME", "the end"},
                {"--replan", "DURATION", "between plans; events bring more (1h)"},
                {"--period", "DURATION", "of the control loop (the site's, and at least 30s)"},
                {"--json", NULL, "print the result as JSON"},
                {"--html", "FILE", "also write a page with charts"}},
    .run = backtest,
};
