/* `rhems design`: solves a sizing study, runs the chosen plant through the year, and writes the reports. */
#include <libgen.h>
#include <math.h>

#include "common/clock.h"
#include "common/json.h"
#include "common/number.h"
#include "common/thread.h"
#include "config/design.h"
#include "config/yaml/writer.h"
#include "milp/lp/mps.h"
#include "tools/cli/commands.h"
#include "tools/cli/input.h"
#include "tools/cli/options.h"
#include "tools/cli/output.h"
#include "tools/cli/signals.h"
#include "tools/design/report.h"
#include "tools/report/amounts.h"

#define DEFAULT_GAP 0.01
#define DEFAULT_TIME_LIMIT_MS (10 * MINUTE_MS)

/* The search leaves this share of the time limit for the run through the year. */
#define YEAR_TIME_SHARE 0.1

/* It also leaves this share for the baseline. That may take any time that the year does not need, but no
 * more than the search took, or than this minimum. */
#define BASELINE_TIME_SHARE 0.02
#define MIN_BASELINE_S 20

enum { MAX_THREADS = 64, PROGRESS_INTERVAL_S = 2 };

/* The last line of progress that was printed. */
struct progress_line {
    double cost;
    double seconds;
};

struct design_run {
    struct invocation *call;
    struct arena arena;
    struct sizing_settings settings;
    int64_t year_time_us; /* what is kept for the run through the year */
    struct progress_line last_progress;
    const struct node *study_tree; /* read at the start, since the file may be edited during a long search */
    struct design_report report;
};

static void print_progress(void *context, const struct sizing_result *result)
{
    struct progress_line *last = context;
    if (isinf(result->bound))
        return;

    double cost = result->ranked ? result->ranking[0].cost : INFINITY;
    bool improved = cost < last->cost;
    bool newly_proven = result->proven && result->seconds > last->seconds;
    bool is_due = result->seconds >= last->seconds + PROGRESS_INTERVAL_S;
    if (!improved && !newly_proven && !is_due)
        return;

    *last = (struct progress_line){cost, result->seconds};
    struct arena arena = {0};
    const char *bound = grouped_decimals(&arena, result->bound, 0);
    if (result->ranked) {
        fprintf(stderr, "%7.1f s  best design %s  bound %s  gap %.2f %%\n", result->seconds,
                grouped_decimals(&arena, cost, 0), bound, 100 * sizing_gap(result));
    } else {
        fprintf(stderr, "%7.1f s  no design yet  bound %s\n", result->seconds, bound);
    }
    arena_release(&arena);
}

static void solve(struct design_run *run, const struct study_models *models, const struct sizing_settings *settings)
{
    struct solver_failure failure;

    sizing_solve(models, settings, &run->report.result, &failure);
    if (failure.reason[0] != '\0')
        fprintf(stderr, "rhems design: %s\n", failure.reason);
}

/* For an infeasible study: finds the design that leaves the least demand unserved, and reports that shortfall. */
static void explain_shortfall(struct design_run *run)
{
    struct diagnostics errors = {0};
    struct study_models *models =
        study_models_create(run->report.period_set, (struct study_variant){.minimises_shortfall = true}, &errors);
    struct sizing_settings settings = {
        .deadline_us = run->settings.deadline_us,
        .gap = DEFAULT_GAP,
        .threads = run->settings.threads,
        .cancel = run->settings.cancel,
    };

    fputs("Nothing in the catalogue serves the study. Looking for the design that comes nearest\n", stderr);
    solve(run, models, &settings);

    shortfall_write_text(&run->report, stderr);
    if (option_given(run->call, "--json"))
        json_print(shortfall_json(&run->report));

    study_models_destroy(models);
}

/* The site file of the chosen plant. `folder` is where it will be saved, or NULL if it will not be. */
static const struct node *chosen_site_tree(struct design_run *run, const char *folder)
{
    const struct site *study = run->report.period_set->site;
    return design_site_tree(&run->arena, study, run->study_tree, &run->report.result.ranking[0].design, folder);
}

/* Returns NULL if the year should be run. */
static const char *reason_to_skip_year(const struct design_run *run)
{
    if (option_given(run->call, "--no-year"))
        return "--no-year was given";
    if (*run->settings.cancel)
        return "the study was interrupted";
    if (run->report.period_set->block_count == 0)
        return "the data has no whole day";
    return NULL;
}

static void run_year(struct design_run *run)
{
    struct design_report *report = &run->report;
    const char *skip_reason = reason_to_skip_year(run);
    if (skip_reason) {
        snprintf(report->year.problem, sizeof report->year.problem, "%s", skip_reason);
        return;
    }

    struct diagnostics errors = {0};
    struct site *chosen_site = site_read_tree(run->call->operand, chosen_site_tree(run, NULL), &errors);
    diagnostics_print(&errors, stderr);
    diagnostics_release(&errors);
    if (!chosen_site) {
        snprintf(report->year.problem, sizeof report->year.problem, "its site is wrong");
        return;
    }

    fputs("Running the chosen design through the year\n", stderr);
    report->year = run_whole_year(report->period_set, chosen_site, &report->result.ranking[0], &run->settings);
    arena_adopt(&run->arena, &report->year.arena);
    site_destroy(chosen_site);
}

static bool write_html(struct design_run *run)
{
    FILE *out;
    if (!output_open(run->call, "--html", &out))
        return false;

    if (out)
        design_write_html(&run->report, out);
    return output_close(run->call, "--html", out);
}

static bool write_chosen_site(struct design_run *run)
{
    FILE *out;
    if (!output_open(run->call, "--site", &out))
        return false;

    if (out) {
        char *path = arena_printf(&run->arena, "%s", option_text(run->call, "--site"));
        fputs("# The plant that rhems design chose.\n", out);
        node_write(chosen_site_tree(run, dirname(path)), out);
    }
    return output_close(run->call, "--site", out);
}

/* Writes the study as one MILP over all of its periods. */
static bool write_mps(struct design_run *run, const struct study_models *models)
{
    FILE *out;
    if (!output_open(run->call, "--mps", &out))
        return false;

    if (out) {
        struct model joint = study_models_join(models, ARENA_ARRAY(&run->arena, int, models->period_count));
        mps_write(&joint, false, out);
        model_release(&joint);
    }
    return output_close(run->call, "--mps", out);
}

/* Returns false, after printing why, if no design was found. */
static bool search(struct design_run *run, const struct study_models *models)
{
    struct sizing_settings settings = run->settings;
    double time_left_us = (double)(settings.deadline_us - clock_monotonic_us());
    if (!option_given(run->call, "--no-year"))
        run->year_time_us = llround(YEAR_TIME_SHARE * time_left_us);

    settings.deadline_us -= run->year_time_us + llround(BASELINE_TIME_SHARE * time_left_us);
    solve(run, models, &settings);

    const struct sizing_result *result = &run->report.result;
    bool is_infeasible = result->bound == INFINITY;
    if (is_infeasible) {
        explain_shortfall(run);
        return false;
    }
    if (result->ranked)
        return true;

    if (*settings.cancel) {
        fputs("rhems design: interrupted before any design was found\n", stderr);
    } else {
        fprintf(stderr, "rhems design: no design was found in %.1f s; give it longer, or fewer periods\n",
                result->seconds);
    }
    return false;
}

static void find_baseline(struct design_run *run)
{
    struct design_report *report = &run->report;
    int64_t now_us = clock_monotonic_us();
    int64_t spare_us = run->settings.deadline_us - run->year_time_us - now_us;
    int64_t wanted_us = llround(1e6 * fmax(MIN_BASELINE_S, report->result.seconds));

    struct sizing_settings settings = run->settings;
    settings.deadline_us = now_us + min_i64(spare_us, wanted_us);
    report->baseline = baseline_find(report->period_set, &report->result, &settings);
}

static int solve_and_report(struct design_run *run, const struct study_models *models)
{
    if (!write_mps(run, models))
        return EXIT_FAILED;
    if (!search(run, models))
        return EXIT_FAILED;

    find_baseline(run);
    run_year(run);

    if (option_given(run->call, "--json"))
        json_print(design_json(&run->report));
    else
        design_write_text(&run->report, stdout);

    bool html_written = write_html(run);
    bool site_written = write_chosen_site(run);
    return html_written && site_written ? EXIT_DONE : EXIT_FAILED;
}

static int design_site(struct design_run *run, const struct site *site)
{
    struct diagnostics errors = {0};
    if (!site->study.given)
        diagnostics_add(&errors, site->path, 0, "a study needs a 'design' section, and assets with 'build'");
    run->study_tree = node_read_file(&run->arena, run->call->operand, &errors);

    struct period_set *period_set = NULL;
    if (errors.count == 0)
        period_set = period_set_create(site, &errors);
    run->report.period_set = period_set;

    struct study_models *models = NULL;
    if (period_set)
        models = study_models_create(period_set, (struct study_variant){0}, &errors);

    bool has_errors = report_errors(run->call, &errors);
    int status = EXIT_BAD_INPUT;
    if (models && !has_errors)
        status = solve_and_report(run, models);

    study_models_destroy(models);
    period_set_destroy(period_set);
    return status;
}

static void read_options(struct design_run *run)
{
    struct invocation *call = run->call;
    struct sizing_settings *settings = &run->settings;

    int64_t time_limit_ms = option_duration(call, "--time-limit", DEFAULT_TIME_LIMIT_MS);
    settings->deadline_us = clock_monotonic_us() + 1000 * time_limit_ms;
    settings->gap = option_number(call, "--gap", 0, 1, DEFAULT_GAP);
    settings->threads =
        (int)option_number(call, "--threads", 1, MAX_THREADS, fmin(threads_available(), MAX_THREADS));
    settings->single = option_given(call, "--single");
    run->report.single = settings->single;

    /* The paths are checked now, so that a wrong one does not waste a long search. */
    output_check(call, "--html");
    output_check(call, "--site");
    output_check(call, "--mps");
}

static int run_design(struct invocation *call)
{
    struct design_run run = {.call = call, .last_progress.cost = INFINITY};
    run.settings.cancel = catch_stop_signals();
    run.settings.progress = print_progress;
    run.settings.context = &run.last_progress;

    read_options(&run);
    if (call->has_usage_error)
        return EXIT_BAD_INPUT;

    struct site *site = load_site(call);
    if (!site)
        return EXIT_BAD_INPUT;

    int status = design_site(&run, site);
    site_destroy(site);
    arena_release(&run.arena);
    return status;
}

const struct command design_command = {
    .name = "design",
    .operand = "STUDY",
    .summary = "Choose what to build, at the least total annual cost.\n"
               "The best design is then run through the whole year. Ctrl-C keeps the best so far.",
    .example = "rhems design study.yaml --html study.html --site built.yaml",
    .options = {{"--time-limit", "DURATION", "for the whole command (10min)"},
                {"--gap", "SHARE", "stop once the cost is proven this near the optimum (0.01)"},
                {"--json", NULL, "print the result as JSON"},
                {"--html", "FILE", "also write a report"},
                {"--site", "FILE", "also write a site file of the chosen plant"},
                {"--no-year", NULL, "do not run the chosen design through the year"},
                {"--threads", "N", "how many cores to use (all)"},
                {"--single", NULL, "solve it as one MILP, to check a small study"},
                {"--mps", "FILE", "also write that MILP, for other solvers"}},
    .run = run_design,
};
