/* `rhems report`: the cost and the saving of a recorded span, for the plant's owner. */
#include "common/json.h"
#include "tools/assessment/json.h"
#include "tools/assessment/page.h"
#include "tools/assessment/saved.h"
#include "tools/cli/commands.h"
#include "tools/cli/input.h"
#include "tools/cli/options.h"
#include "tools/cli/output.h"
#include "tools/cli/state_folder.h"

struct report_run {
    struct invocation *call;
    struct state_folder folder;
    struct span recorded;
};

/* A span that has only one end given reaches as far as the record does. */
static struct span read_ends(const struct report_run *run, const struct zone *zone)
{
    struct invocation *call = run->call;
    struct span span = {option_time(call, "--from", zone, run->recorded.from_ms),
                        option_time(call, "--to", zone, run->recorded.to_ms)};
    struct span recorded = span_overlap(span, run->recorded);

    if (option_given(call, "--month") || option_given(call, "--save"))
        usage_error(call, "--from and --to go with neither --month nor --save");
    else if (span.to_ms <= span.from_ms && option_given(call, "--from") && option_given(call, "--to"))
        usage_error(call, "--to must be after --from");
    else if (recorded.to_ms - recorded.from_ms > STORED_MAX_SPAN_MS)
        usage_error(call, "the limit is two years");
    return span;
}

static struct span read_span(const struct report_run *run, const struct site *site)
{
    if (option_given(run->call, "--from") || option_given(run->call, "--to"))
        return read_ends(run, site->calendar.zone);

    const char *month_name = option_text(run->call, "--month");
    if (!month_name)
        return billing_month_containing(site, run->recorded.to_ms - 1);

    int month = 0;
    if (!month_parse(month_name, &month))
        usage_error(run->call, "--month must be like 2026-03, not '%s'", month_name);

    /* Whichever day a billing month begins on, it holds the last day of the calendar month. */
    int64_t next_month_ms = timestamp_of_date(month / MONTHS_PER_YEAR, month % MONTHS_PER_YEAR + 2, 1);
    return billing_month_containing(site, zone_first_utc(site->calendar.zone, next_month_ms) - 1);
}

static bool present(const struct report_run *run, const struct assessment *assessment)
{
    if (option_given(run->call, "--json"))
        json_print(assessment_json(assessment));
    else if (!option_given(run->call, "--save"))
        assessment_write_text(assessment, stdout);

    FILE *page;
    if (!output_open(run->call, "--html", &page))
        return false;
    if (page)
        assessment_write_html(assessment, page);
    return output_close(run->call, "--html", page);
}

static bool report_span(const struct report_run *run, struct site *site, struct span span, bool is_shown)
{
    struct assessment *assessment =
        assessment_create(site, run->folder.database, span, !option_given(run->call, "--no-backtest"));
    if (!assessment) {
        const struct zone *zone = site->calendar.zone;
        if (state_folder_check(&run->folder))
            fprintf(stderr, "rhems report: nothing is recorded in that span; the record runs from %s to %s\n",
                    zone_text(zone, run->recorded.from_ms).text, zone_text(zone, run->recorded.to_ms).text);
        return false;
    }

    bool succeeded = state_folder_check(&run->folder);
    if (succeeded && option_given(run->call, "--save"))
        succeeded = saved_report_write(run->folder.path, assessment);
    if (succeeded && is_shown)
        succeeded = present(run, assessment);

    assessment_destroy(assessment);
    return succeeded;
}

static int report_record(const struct report_run *run, struct site *site)
{
    struct span span = read_span(run, site);
    if (run->call->has_usage_error)
        return EXIT_BAD_INPUT;

    /* The first nightly run of a month finishes the month before. */
    bool succeeded = true;
    struct span month_before = billing_month_containing(site, span.from_ms - 1);
    bool is_nightly = option_given(run->call, "--save") && !option_given(run->call, "--month");
    if (is_nightly && !saved_report_is_complete(run->folder.path, site, run->folder.database, month_before))
        succeeded = report_span(run, site, month_before, false);

    succeeded &= report_span(run, site, span, true);
    return succeeded ? EXIT_DONE : EXIT_FAILED;
}

static int report_site(struct invocation *call, struct site *site)
{
    output_check(call, "--html");
    if (call->has_usage_error)
        return EXIT_BAD_INPUT;

    if (!prepare_for_backtest(call, site))
        return EXIT_BAD_INPUT;

    struct report_run run = {.call = call, .recorded = {-FOREVER_MS, FOREVER_MS}};
    if (!state_folder_open(&run.folder, call, site))
        return EXIT_FAILED;

    int status = EXIT_FAILED;
    struct database *database = run.folder.database;
    if (database && database_find_record(database, &run.recorded.from_ms, &run.recorded.to_ms))
        status = report_record(&run, site);
    else if (state_folder_check(&run.folder))
        fprintf(stderr,
                "rhems report: nothing is recorded in %s; 'rhems run' records each quarter hour, but release 1.0.0 "
                "kept too little for a report\n",
                run.folder.path);

    state_folder_close(&run.folder);
    return status;
}

static int run_report(struct invocation *call)
{
    struct site *site = load_site_for_record(call);
    if (!site)
        return EXIT_BAD_INPUT;

    int status = report_site(call, site);
    site_destroy(site);
    return status;
}

const struct command report_command = {
    .name = "report",
    .operand = "SITE",
    .summary =
        "Report what a recorded month cost, and what rhems saved or would have saved.\n"
        "It backtests the measured days, and checks the site file against the meters. The daemon may be running.",
    .example = "rhems report site.yaml --month 2026-03 --html march.html",
    .options = {{"--month", "YYYY-MM", "the billing month that begins in this month (the last one recorded)"},
                {"--from", "TIME", "the start of any other span, ISO 8601; local if it has no offset"},
                {"--to", "TIME", "its end"},
                {"--no-backtest", NULL, "leave out the saving, which takes minutes for a large plant"},
                {"--state-dir", "FOLDER", "instead of control.state_dir"},
                {"--json", NULL, "print the report as JSON"},
                {"--html", "FILE", "also write a page to read and print"},
                {"--save", NULL, "keep the month's page and JSON in the state folder, for the dashboard"}},
    .run = run_report,
};
