#include <libgen.h>
#include <math.h>
#include <stdlib.h>

#include "common/clock.h"
#include "common/json.h"
#include "common/thread.h"
#include "config/built.h"
#include "config/yaml/writer.h"
#include "milp/lp/mps.h"
#include "tools/cli/command.h"
#include "tools/design/report.h"

#define DEFAULT_GAP 0.01
#define DEFAULT_TIME_LIMIT_MS (10 * MINUTE_MS)
/* Of the time limit, what is kept for the whole year. */
#define YEAR_SHARE 0.1
enum { MAX_THREADS = 64, PROGRESS_EVERY_S = 2 };

enum output { OUTPUT_HTML, OUTPUT_SITE, OUTPUT_COUNT };
static const char *const output_options[OUTPUT_COUNT] = {"--html", "--site"};

struct studying {
    struct invocation *call;
    struct arena arena;
    struct sizing_settings settings;
    struct design_report report;
    const struct node *tree; /* as it was when the study began */
    double shown_cost, shown_s;
};

static void show_progress(void *context, const struct sizing_result *result)
{
    struct studying *studying = context;
    double cost = result->ranked ? result->ranking[0].cost : INFINITY;
    bool news = cost < studying->shown_cost || (result->proven && result->seconds > studying->shown_s);
    if (isinf(result->bound) || (!news && result->seconds < studying->shown_s + PROGRESS_EVERY_S))
        return;
    studying->shown_cost = cost;
    studying->shown_s = result->seconds;
    if (result->ranked)
        fprintf(stderr, "%7.1f s  incumbent %.0f  bound %.0f  gap %.2f %%\n", result->seconds, cost, result->bound,
                100 * sizing_gap(result));
    else
        fprintf(stderr, "%7.1f s  no incumbent yet  bound %.0f\n", result->seconds, result->bound);
}

static void solve(struct studying *studying, const struct catalogue *catalogue, struct sizing_settings settings)
{
    struct solver_failure failure;
    sizing_solve(catalogue, &settings, &studying->report.result, &failure);
    if (*failure.reason)
        fprintf(stderr, "rhems design: %s\n", failure.reason);
}

static int explain_shortfall(struct studying *studying)
{
    struct diagnostics errors = {0};
    struct catalogue *catalogue = catalogue_create(studying->report.timetable, true, &errors);
    fputs("Nothing in the catalogue serves the study. Looking for the design that comes nearest\n", stderr);
    solve(studying, catalogue,
          (struct sizing_settings){.deadline_us = studying->settings.deadline_us,
                                   .gap = DEFAULT_GAP,
                                   .threads = studying->settings.threads,
                                   .cancel = studying->settings.cancel});
    shortfall_write_text(&studying->report, stderr);
    if (option_given(studying->call, "--json"))
        json_print(shortfall_json(&studying->report));
    catalogue_destroy(catalogue);
    return EXIT_FAILED;
}

static const struct node *chosen_tree(struct studying *studying, const char *folder)
{
    const struct appraisal *chosen = &studying->report.result.ranking[0];
    return built_site_tree(&studying->arena, studying->report.timetable->site, studying->tree, &chosen->design,
                           folder);
}

static void run_year(struct studying *studying)
{
    struct design_report *report = &studying->report;
    struct diagnostics errors = {0};
    const char *skipped = NULL;
    if (option_given(studying->call, "--no-year"))
        skipped = "--no-year was given";
    else if (*studying->settings.cancel)
        skipped = "the study was interrupted";
    else if (!report->timetable->block_count)
        skipped = "the data has no whole day";
    struct site *built =
        skipped ? NULL : site_read_tree(studying->call->operand, chosen_tree(studying, NULL), &errors);
    diagnostics_print(&errors, stderr);
    diagnostics_release(&errors);
    if (built) {
        fputs("Running the chosen design through the year\n", stderr);
        report->year = run_whole_year(report->timetable, built, &report->result.ranking[0], &studying->settings);
        arena_adopt(&studying->arena, &report->year.arena);
    } else {
        snprintf(report->year.problem, sizeof report->year.problem, "%s", skipped ? skipped : "its site is wrong");
    }
    site_destroy(built);
}

static bool write_output(struct studying *studying, enum output output)
{
    const char *option = output_options[output], *path = option_text(studying->call, option);
    FILE *out = path ? output_open(studying->call, option) : NULL;
    if (out && output == OUTPUT_HTML) {
        design_write_html(&studying->report, out);
    } else if (out) {
        fputs("# The plant that rhems design chose.\n", out);
        node_write(chosen_tree(studying, dirname(arena_printf(&studying->arena, "%s", path))), out);
    }
    return !path || (out && output_close(studying->call, option, out));
}

static int solve_and_report(struct studying *studying, const struct catalogue *catalogue)
{
    const struct sizing_result *result = &studying->report.result;
    struct sizing_settings settings = studying->settings;
    if (!option_given(studying->call, "--no-year"))
        settings.deadline_us -= llround(YEAR_SHARE * (double)(settings.deadline_us - clock_monotonic_us()));
    solve(studying, catalogue, settings);
    if (result->bound == INFINITY)
        return explain_shortfall(studying);
    if (!result->ranked && *settings.cancel) {
        fputs("rhems design: interrupted before any design was found\n", stderr);
        return EXIT_FAILED;
    }
    if (!result->ranked) {
        fprintf(stderr, "rhems design: no design was found in %.1f s; give it longer, or fewer periods\n",
                result->seconds);
        return EXIT_FAILED;
    }
    run_year(studying);
    if (option_given(studying->call, "--json"))
        json_print(design_json(&studying->report));
    else
        design_write_text(&studying->report, stdout);
    bool written = write_output(studying, OUTPUT_HTML);
    return write_output(studying, OUTPUT_SITE) && written ? EXIT_DONE : EXIT_FAILED;
}

static bool write_mps(struct studying *studying, const struct catalogue *catalogue)
{
    FILE *out = output_open(studying->call, "--mps");
    if (!out)
        return false;
    struct model joint = catalogue_join(catalogue, ARENA_ARRAY(&studying->arena, int, catalogue->period_count));
    mps_write(&joint, false, out);
    model_release(&joint);
    return output_close(studying->call, "--mps", out);
}

static void read_options(struct studying *studying)
{
    struct invocation *call = studying->call;
    studying->settings = (struct sizing_settings){
        .deadline_us = clock_monotonic_us() + 1000 * option_duration(call, "--time-limit", DEFAULT_TIME_LIMIT_MS),
        .gap = option_number(call, "--gap", 0, 1, DEFAULT_GAP),
        .threads = (int)option_number(call, "--threads", 1, MAX_THREADS, fmin(threads_available(), MAX_THREADS)),
        .single = option_given(call, "--single"),
        .cancel = catch_stop_signals(),
        .progress = show_progress,
        .context = studying};
    studying->report.single = studying->settings.single;
    /* Now, so that a wrong path does not cost the study. */
    for (int i = 0; i < OUTPUT_COUNT; i++)
        check_output(call, output_options[i]);
    check_output(call, "--mps");
}

static int design(struct invocation *call)
{
    struct studying *studying = NEW(struct studying);
    *studying = (struct studying){.call = call, .shown_cost = INFINITY};
    read_options(studying);
    struct diagnostics errors = {0};
    struct site *site = call->wrong ? NULL : load_site(call);
    if (site && !site->study.given)
        diagnostics_add(&errors, site->path, 0, "a study needs a 'design' section, and assets with 'build'");
    studying->tree = site ? node_read_file(&studying->arena, call->operand, &errors) : NULL;
    struct timetable *timetable = site && !errors.count ? timetable_create(site, &errors) : NULL;
    struct catalogue *catalogue = timetable ? catalogue_create(timetable, false, &errors) : NULL;
    studying->report.timetable = timetable;
    int status = EXIT_BAD_INPUT;
    if (!report_errors(call, &errors) && catalogue)
        status = option_given(call, "--mps") && !write_mps(studying, catalogue)
                     ? EXIT_FAILED
                     : solve_and_report(studying, catalogue);
    catalogue_destroy(catalogue);
    timetable_destroy(timetable);
    site_destroy(site);
    arena_release(&studying->arena);
    free(studying);
    return status;
}

const struct command design_command = {
    .name = "design",
    .operand = "STUDY",
    .summary =
        "Choose what to build, at the least total annual cost.\nThe best design is then run through the whole "
        "year. Ctrl-C keeps the best so far.",
    .example = "rhems design study.yaml --html study.html --site built.yaml",
    .options = {{"--time-limit", "DURATION", "for the search and the year together (10min)"},
                {"--gap", "SHARE", "stop once the cost is proven this near the optimum (0.01)"},
                {"--json", NULL, "print the result as JSON"},
                {"--html", "FILE", "also write a report"},
                {"--site", "FILE", "also write a site file of the chosen plant"},
                {"--no-year", NULL, "do not run the chosen design through the year"},
                {"--threads", "N", "how many cores to use (all)"},
                {"--single", NULL, "solve it as one MILP, to check a small study"},
                {"--mps", "FILE", "also write that MILP, for other solvers"}},
    .run = design,
};
