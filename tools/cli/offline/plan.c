/* `rhems plan`: solves one horizon from the site file's initial state, and prints the plan. */
#include <math.h>

#include "common/clock.h"
#include "common/json.h"
#include "common/number.h"
#include "config/horizon.h"
#include "milp/allowance/pricing.h"
#include "milp/explain/explanation.h"
#include "milp/hidden_peaks.h"
#include "milp/lp/mps.h"
#include "milp/model/formulation.h"
#include "milp/plan_json.h"
#include "milp/planner.h"
#include "tools/cli/commands.h"
#include "tools/cli/input.h"
#include "tools/cli/options.h"
#include "tools/cli/output.h"
#include "tools/report/csv.h"
#include "tools/report/plan_html.h"
#include "tools/report/plan_text.h"

#define DEFAULT_TIME_LIMIT_MS (10 * SECOND_MS)

/* A plan within the first gap is called optimal. Without --gap, the search still goes on until the second. */
#define DEFAULT_GAP 0.001
#define DEFAULT_STOP_GAP 0.0001

/* --work-limit counts in millions of the planner's units of work. */
#define WORK_LIMIT_UNIT 1e6
#define MIN_WORK_LIMIT 0.001
#define MAX_WORK_LIMIT 1e6

static void write_mps(const struct plan *plan, FILE *out)
{
    struct formulation *formulation = formulation_create(plan->problem);

    mps_write(formulation_model(formulation), plan->violation_count > 0, out);
    formulation_destroy(formulation);
}

/* Does nothing if the option is absent. Returns false if the file could not be written. */
static bool write_file(const struct invocation *call, const char *option, const struct plan *plan,
                       void (*write)(const struct plan *plan, FILE *out))
{
    FILE *out;
    if (!output_open(call, option, &out))
        return false;

    if (out)
        write(plan, out);
    return output_close(call, option, out);
}

static void print_progress(void *context, const struct plan *plan)
{
    (void)context;
    fprintf(stderr, "%8.3f s  cost %.4f  bound %.4f\n", plan->seconds, plan->cost, plan_bound(plan));
}

static struct planner_settings read_settings(struct invocation *call)
{
    struct planner_settings settings = {0};

    /* With a work limit the result must repeat, so by default no time limit cuts it short. */
    bool limited_by_work = option_given(call, "--work-limit");
    settings.time_limit_ms =
        option_duration(call, "--time-limit", limited_by_work ? DAY_MS : DEFAULT_TIME_LIMIT_MS);
    double work_limit = option_number(call, "--work-limit", MIN_WORK_LIMIT, MAX_WORK_LIMIT, 0);
    settings.work_limit = llround(WORK_LIMIT_UNIT * work_limit);

    /* The search gives up after half of its budget without a better plan. A unit of work is about a microsecond. */
    int64_t time_limit_us = 1000 * settings.time_limit_ms;
    int64_t budget = limited_by_work ? settings.work_limit : time_limit_us;
    settings.patience = budget / 2;

    settings.gap = option_number(call, "--gap", 0, 1, DEFAULT_GAP);
    settings.stop_gap = option_given(call, "--gap") ? settings.gap : DEFAULT_STOP_GAP;

    if (option_given(call, "--progress"))
        settings.progress = print_progress;
    return settings;
}

static json_t *changes_json(const struct plan *plan)
{
    struct arena arena = {0};
    json_t *changes = explanation_changes_json(plan_explain(&arena, plan));

    arena_release(&arena);
    return changes;
}

static void print_plan(const struct invocation *call, const struct plan *plan)
{
    struct diagnostics warnings = {0};
    hidden_peaks_warn(plan, &warnings);

    if (option_given(call, "--json")) {
        json_t *json = plan_json(plan);
        json_object_set_new(json, "changes", changes_json(plan));
        json_object_set_new(json, "warnings", diagnostics_json(&warnings));
        json_print(json);
    } else {
        plan_write_text(plan, stdout);
    }

    fflush(stdout);
    if (warnings.count > 0)
        fputs("rhems plan: warning:\n", stderr);
    diagnostics_print(&warnings, stderr);
    diagnostics_release(&warnings);
}

static int solve_and_report(const struct invocation *call, const struct problem *problem,
                            const struct planner_settings *settings)
{
    struct solver_failure failure;
    struct plan *plan = planner_solve(problem, settings, &failure);
    if (failure.reason[0] != '\0')
        fprintf(stderr, "rhems plan: %s\n", failure.reason);
    if (!plan)
        return EXIT_FAILED;

    print_plan(call, plan);

    bool html_written = write_file(call, "--html", plan, plan_write_html);
    bool csv_written = write_file(call, "--csv", plan, plan_write_csv);
    bool mps_written = write_file(call, "--mps", plan, write_mps);

    plan_destroy(plan);
    return html_written && csv_written && mps_written ? EXIT_DONE : EXIT_FAILED;
}

static int plan_site(struct invocation *call, struct site *site)
{
    struct planner_settings settings = read_settings(call);
    int64_t start_ms = option_time(call, "--at", site->calendar.zone, floor_to(clock_utc_ms(), MINUTE_MS));
    if (call->has_usage_error)
        return EXIT_BAD_INPUT;

    struct diagnostics errors = {0};
    refuse_study(site, &errors);
    if (report_errors(call, &errors))
        return EXIT_BAD_INPUT;

    struct arena arena = {0};
    struct plant_state state = plant_state_initial(&arena, site);
    struct problem_request request = {.site = site, .state = &state, .start_ms = start_ms};
    if (option_given(call, "--align")) {
        request.step_ms = horizon_on_clock(&arena, site, start_ms);
        request.step_count = site->step_count;
    }

    struct problem *problem = problem_create(&request, &errors);

    /* The likely cause of an error is that the data files do not cover the present. */
    bool has_errors = report_errors(call, &errors);
    if (has_errors && site->column_count > 0 && !option_given(call, "--at"))
        fputs("rhems plan: it plans from now, unless --at gives another time\n", stderr);

    int status = EXIT_BAD_INPUT;
    if (problem) {
        allowance_price_budgets(problem, NULL);
        status = solve_and_report(call, problem, &settings);
    }

    problem_destroy(problem);
    arena_release(&arena);
    return status;
}

static int run_plan(struct invocation *call)
{
    return run_with_site(call, plan_site);
}

const struct command plan_command = {
    .name = "plan",
    .operand = "SITE",
    .summary = "Plan one horizon from the site file's initial state.\n"
               "The series are taken as known. No device is contacted.",
    .example = "rhems plan site.yaml --at 2026-03-02T00:00",
    .options = {{"--at", "TIME", "the plan's start, ISO 8601; local if it has no offset (now)"},
                {"--align", NULL, "end the steps on the clock's boundaries, as the controller does"},
                {"--time-limit", "DURATION", "return the best verified plan by then (10s)"},
                {"--work-limit", "N", "a limit that repeats exactly; 1 is about a second on a desktop"},
                {"--gap", "SHARE", "stop once the cost is proven this near the optimum (0.001)"},
                {"--json", NULL, "print the plan as JSON"},
                {"--html", "FILE", "also write a page with charts"},
                {"--csv", "FILE", "also write the schedule for a spreadsheet"},
                {"--mps", "FILE", "also write the model, for other solvers"},
                {"--progress", NULL, "print each better plan's cost to standard error"}},
    .run = run_plan,
};
