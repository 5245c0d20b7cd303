/* `rhems hil`: runs a hardware-in-the-loop scenario against the controller, and reports which checks passed. */
#include "common/json.h"
#include "common/log.h"
#include "config/url.h"
#include "tools/cli/commands.h"
#include "tools/cli/input.h"
#include "tools/cli/options.h"
#include "tools/cli/output.h"
#include "tools/cli/signals.h"
#include "tools/hil/bench.h"

/* A file is NULL if it was not asked for. */
struct output_files {
    FILE *junit;
    FILE *trace;
    FILE *recording;
};

static bool open_files(const struct invocation *call, struct output_files *files)
{
    return output_open(call, "--junit", &files->junit) && output_open(call, "--trace", &files->trace) &&
           output_open(call, "--record", &files->recording);
}

static bool close_files(const struct invocation *call, const struct output_files *files)
{
    bool junit_written = output_close(call, "--junit", files->junit);
    bool trace_written = output_close(call, "--trace", files->trace);
    bool recording_written = output_close(call, "--record", files->recording);

    return junit_written && trace_written && recording_written;
}

static int report_verdict(const struct invocation *call, struct verdict *verdict, FILE *junit)
{
    if (option_given(call, "--json"))
        json_print(verdict_json(verdict));
    else
        verdict_print(verdict, stdout);

    if (junit)
        verdict_write_junit(verdict, junit);

    return verdict_passed(verdict) ? EXIT_DONE : EXIT_FAILED;
}

static int run_and_report(const struct invocation *call, struct scenario *scenario, int64_t row_every_ms,
                          const struct output_files *files)
{
    struct verdict verdict = verdict_begin(scenario, files->trace);
    struct bench_options options = {
        .broker_url = option_text(call, "--mqtt"),
        .state_dir = option_text(call, "--state-dir"),
        .table = option_given(call, "--json") ? stderr : stdout,
        .row_every_ms = row_every_ms,
        .recording = files->recording,
        .stop = catch_stop_signals(),
    };
    struct diagnostics errors = {0};
    bench_run(scenario, &options, &verdict, &errors);

    int status = EXIT_BAD_INPUT;
    if (!report_errors(call, &errors))
        status = report_verdict(call, &verdict, files->junit);

    json_decref(verdict.audit);
    arena_release(&verdict.arena);
    return status;
}

static int run_scenario(const struct invocation *call, struct scenario *scenario, int64_t row_every_ms)
{
    struct output_files files = {0};
    int status = EXIT_FAILED;
    if (open_files(call, &files))
        status = run_and_report(call, scenario, row_every_ms, &files);

    bool written = close_files(call, &files);
    return written ? status : EXIT_FAILED;
}

static int run_hil(struct invocation *call)
{
    const char *broker_url = option_text(call, "--mqtt");
    struct url parsed_url;
    if (broker_url && !url_parse_broker(broker_url, &parsed_url))
        usage_error(call, "--mqtt: expected mqtt://host:port");

    struct diagnostics errors = {0};
    int64_t duration_ms = option_duration(call, "--for", 0);
    int64_t row_every_ms = option_duration(call, "--every", FOREVER_MS);
    struct scenario *scenario = scenario_load(call->operand, duration_ms, &errors);
    if (scenario && scenario->any_real && !option_given(call, "--allow-real"))
        usage_error(call, "this scenario writes to real devices; confirm that with --allow-real");

    log_set_min_level(option_given(call, "--verbose") ? LOG_INFO : LOG_NOTHING);

    bool has_file_errors = report_errors(call, &errors);
    int status = EXIT_BAD_INPUT;
    if (scenario && !has_file_errors && !call->has_usage_error)
        status = run_scenario(call, scenario, row_every_ms);

    scenario_destroy(scenario);
    return status;
}

const struct command hil_command = {
    .name = "hil",
    .operand = "SCENARIO",
    .summary = "Run a timeline of loads and faults against the controller, and judge it.\n"
               "Devices are simulated over real Modbus, but for those that the scenario names as real.",
    .example = "rhems hil island.yaml --junit island.xml --trace island.csv",
    .options = {{"--junit", "FILE", "write the verdict as JUnit XML"},
                {"--trace", "FILE", "write every point's true value, each period, as CSV"},
                {"--record", "FILE", "write the controller's inputs, for 'rhems replay'"},
                {"--state-dir", "FOLDER", "keep the controller's state and history here"},
                {"--for", "DURATION", "run this long instead"},
                {"--every", "DURATION", "print a row of the simulator's live table this often"},
                {"--mqtt", "URL", "publish to this broker"},
                {"--allow-real", NULL, "let it write to the scenario's real devices"},
                {"--verbose", NULL, "show the controller's log"},
                {"--json", NULL, "print the verdict as JSON"}},
    .run = run_hil,
};
