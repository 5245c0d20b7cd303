#include <math.h>

#include "common/clock.h"
#include "common/number.h"
#include "milp/lp/mps.h"
#include "milp/model/formulation.h"
#include "milp/plan_json.h"
#include "milp/planner.h"
#include "tools/cli/command.h"
#include "tools/report/csv.h"
#include "tools/report/plan_html.h"
#include "tools/report/plan_text.h"

#define DEFAULT_GAP 0.001
/* Unless told otherwise, the search goes on past the point where a plan may be called optimal. */
#define DEFAULT_STOP_GAP 0.0001

static void write_mps(const struct plan *plan, FILE *out)
{
    struct formulation *formulation = formulation_create(plan->problem);
    mps_write(formulation_model(formulation), plan->concession_count > 0, out);
    formulation_destroy(formulation);
}

static bool write_file(const struct invocation *call, const char *option, const struct plan *plan,
                       void (*write)(const struct plan *plan, FILE *out))
{
    if (!option_given(call, option))
        return true;
    FILE *out = output_open(call, option);
    if (out)
        write(plan, out);
    return out && output_close(call, option, out);
}

static void print_progress(void *context, const struct plan *plan)
{
    (void)context;
    fprintf(stderr, "%8.3f s  cost %.4f  bound %.4f\n", plan->seconds, plan->cost, plan_bound(plan));
}

static struct planner_settings read_settings(struct invocation *call)
{
    bool by_work = option_given(call, "--work-limit");
    struct planner_settings settings = {
        .time_limit_ms = option_duration(call, "--time-limit", by_work ? DAY_MS : 10 * SECOND_MS),
        .work_limit = llround(1e6 * option_number(call, "--work-limit", 0.001, 1e6, 0)),
        .gap = option_number(call, "--gap", 0, 1, DEFAULT_GAP),
        .progress = option_given(call, "--progress") ? print_progress : NULL};
    settings.stop_gap = option_given(call, "--gap") ? settings.gap : DEFAULT_STOP_GAP;
    settings.patience = (by_work ? settings.work_limit : 1000 * settings.time_limit_ms) / 2;
    return settings;
}

static int solve_and_report(struct invocation *call, const struct problem *problem,
                            const struct planner_settings *settings)
{
    struct solver_failure failure;
    struct plan *plan = planner_solve(problem, settings, &failure);
    if (*failure.reason)
        fprintf(stderr, "rhems plan: %s\n", failure.reason);
    if (!plan)
        return EXIT_FAILED;
    if (option_given(call, "--json")) {
        json_print(plan_json(plan));
    } else {
        plan_write_text(plan, stdout);
    }
    bool written = write_file(call, "--html", plan, plan_write_html);
    written &= write_file(call, "--csv", plan, plan_write_csv);
    written &= write_file(call, "--mps", plan, write_mps);
    plan_destroy(plan);
    return written ? EXIT_DONE : EXIT_FAILED;
}

static int plan_site(struct invocation *call, const struct site *site)
{
    struct planner_settings settings = read_settings(call);
    int64_t start_ms = option_time(call, "--at", site->calendar.zone, floor_to(clock_utc_ms(), MINUTE_MS));
    if (call->wrong)
        return EXIT_BAD_INPUT;
    struct diagnostics errors = {0};
    struct arena arena = {0};
    struct plant_state state = plant_state_initial(&arena, site);
    refuse_study(site, &errors);
    struct problem *problem =
        errors.count ? NULL
                     : problem_create(
                           &(struct problem_request){.site = site, .state = &state, .start_ms = start_ms}, &errors);
    if (report_errors(call, &errors) && !site->study.given && site->column_count && !option_given(call, "--at"))
        fputs("rhems plan: it plans from now, unless --at gives another time\n", stderr);
    int status = problem ? solve_and_report(call, problem, &settings) : EXIT_BAD_INPUT;
    problem_destroy(problem);
    arena_release(&arena);
    return status;
}

static int plan(struct invocation *call)
{
    struct site *site = load_site(call);
    int status = site ? plan_site(call, site) : EXIT_BAD_INPUT;
    site_destroy(site);
    return status;
}

const struct command plan_command = {
    .name = "plan",
    .operand = "SITE",
    .summary = "Plan one horizon from the site file's initial state.\nThe series are taken as known. No device is "
               "contacted.",
    .example = "rhems plan site.yaml --at 2026-03-02T00:00",
    .options = {{"--at", "TIME", "the plan's start, ISO 8601; local if it has no offset (now)"},
                {"--time-limit", "DURATION", "return the best verified plan by then (10s)"},
                {"--work-limit", "N", "a limit that repeats exactly; 1 is about a second on a desktop"},
                {"--gap", "SHARE", "stop once the cost is proven this near the optimum (0.001)"},
                {"--json", NULL, "print the plan as JSON"},
                {"--html", "FILE", "also write a page with charts"},
                {"--csv", "FILE", "also write the schedule for a spreadsheet"},
                {"--mps", "FILE", "also write the model, for other solvers"},
                {"--progress", NULL, "print each better plan's cost to standard error"}},
    .run = plan,
};
