#include "common/log.h"
#include "config/url.h"
#include "config/wiring.h"
#include "controller/daemon/daemon.h"
#include "tools/cli/command.h"
#include "tools/sim/rig.h"

static bool prepare(struct invocation *call, struct site *site, struct daemon_options *options)
{
    struct diagnostics errors = {0};
    struct url url;
    const char *rig = option_text(call, "--rig"), *broker = option_text(call, "--mqtt");
    if (broker && !url_parse_broker(broker, &url))
        usage_error(call, "--mqtt: expected mqtt://host:port, found '%s'", broker);
    /* Simulated values must not reach the real plant's dashboards, nor its history. */
    options->broker_url = broker || rig ? broker : site->mqtt.url;
    options->state_dir =
        option_given(call, "--state-dir") || rig ? option_text(call, "--state-dir") : site->control.state_dir;
    options->shadow = option_given(call, "--shadow");
    options->clock = (struct plant_clock){clock_utc_ms(), clock_monotonic_us(), 1};
    if (rig && rig_join(rig, site, &options->clock, &errors))
        log_use_clock(&options->clock);
    if (!rig && !site->device_count)
        diagnostics_add(&errors, site->path, 0,
                        "it lists no devices to control; to try it on the simulator: make demo SITE=%s",
                        site->path);
    else if (!errors.count)
        wiring_check(site, &errors);
    return !report_errors(call, &errors) && !call->wrong;
}

static int run(struct invocation *call)
{
    struct daemon_options options = {.stop = catch_stop_signals()};
    struct site *site = load_site(call);
    bool prepared = site && prepare(call, site, &options);
    int status = prepared ? EXIT_DONE : EXIT_BAD_INPUT;
    if (prepared && !daemon_run(site, &options))
        status = EXIT_FAILED;
    site_destroy(site);
    return status;
}

const struct command run_command = {
    .name = "run",
    .operand = "SITE",
    .summary = "Control the plant until SIGTERM or Ctrl-C.\nIt reads and writes the devices over Modbus and "
               "publishes over MQTT.",
    .example = "rhems run site.yaml --shadow",
    .options = {{"--shadow", NULL, "do everything but write to the devices"},
                {"--mqtt", "URL", "publish to this broker instead of the site file's"},
                {"--state-dir", "FOLDER", "keep state and history here instead of in control.state_dir"},
                {"--rig", "FILE", "control the simulator that wrote FILE, on its clock, and no real device"}},
    .run = run,
};
