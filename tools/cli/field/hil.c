#include "common/json.h"
#include "common/log.h"
#include "config/url.h"
#include "tools/cli/command.h"
#include "tools/hil/bench.h"

enum { JUNIT, TRACE, RECORDING, FILE_COUNT };
static const char *const file_options[FILE_COUNT] = {"--junit", "--trace", "--record"};

static int run_and_report(struct invocation *call, struct scenario *scenario, FILE **files)
{
    struct diagnostics errors = {0};
    struct verdict_sheet sheet = verdict_begin(scenario, files[TRACE]);
    bench_run(scenario,
              &(struct bench_options){option_text(call, "--mqtt"), files[RECORDING], catch_stop_signals()}, &sheet,
              &errors);
    int status = verdict_passed(&sheet) ? EXIT_DONE : EXIT_FAILED;
    if (report_errors(call, &errors))
        status = EXIT_BAD_INPUT;
    else if (option_given(call, "--json"))
        json_print(verdict_json(&sheet));
    else
        verdict_print(&sheet, stdout);
    if (files[JUNIT] && status != EXIT_BAD_INPUT)
        verdict_write_junit(&sheet, files[JUNIT]);
    arena_release(&sheet.arena);
    return status;
}

static int run_scenario(struct invocation *call, struct scenario *scenario)
{
    FILE *files[FILE_COUNT] = {0};
    bool writable = true;
    for (int i = 0; i < FILE_COUNT && writable; i++)
        writable = !option_given(call, file_options[i]) || (files[i] = output_open(call, file_options[i]));
    int status = writable ? run_and_report(call, scenario, files) : EXIT_FAILED;
    for (int i = 0; i < FILE_COUNT; i++)
        if (files[i] && !output_close(call, file_options[i], files[i]))
            status = EXIT_FAILED;
    return status;
}

static int hil(struct invocation *call)
{
    struct diagnostics errors = {0};
    struct url url;
    if (option_given(call, "--mqtt") && !url_parse_broker(option_text(call, "--mqtt"), &url))
        usage_error(call, "--mqtt: expected mqtt://host:port");
    struct scenario *scenario = scenario_load(call->operand, option_duration(call, "--for", 0), &errors);
    if (scenario && scenario->any_real && !option_given(call, "--allow-real"))
        usage_error(call, "this scenario writes to real devices; confirm that with --allow-real");
    log_set_least_level(option_given(call, "--verbose") ? LOG_INFO : LOG_NOTHING);
    int status =
        report_errors(call, &errors) || call->wrong || !scenario ? EXIT_BAD_INPUT : run_scenario(call, scenario);
    scenario_destroy(scenario);
    return status;
}

const struct command hil_command = {
    .name = "hil",
    .operand = "SCENARIO",
    .summary = "Run a timeline of loads and faults against the controller, and judge it.\nDevices are simulated "
               "over real Modbus, but for those that the scenario names as real.",
    .example = "rhems hil island.yaml --junit island.xml --trace island.csv",
    .options = {{"--junit", "FILE", "write the verdict as JUnit XML"},
                {"--trace", "FILE", "write every point's true value, each period, as CSV"},
                {"--record", "FILE", "write the controller's inputs, for 'rhems replay'"},
                {"--for", "DURATION", "run this long instead"},
                {"--mqtt", "URL", "publish to this broker"},
                {"--allow-real", NULL, "let it write to the scenario's real devices"},
                {"--verbose", NULL, "show the controller's log"},
                {"--json", NULL, "print the verdict as JSON"}},
    .run = hil,
};
