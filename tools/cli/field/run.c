#include "common/log.h"
#include "config/url.h"
#include "config/wiring.h"
#include "controller/daemon/daemon.h"
#include "tools/cli/command.h"
#include "tools/sim/rig.h"

static struct site *load_runnable(const struct invocation *call, struct plant_clock *clock,
                                  struct diagnostics *errors)
{
    const char *rig = option_text(call, "--rig");
    struct site *site = site_load(call->operand, errors);
    if (site && site->study.given)
        refuse_study(site, errors);
    else if (site && rig)
        rig_join(rig, site, clock, errors);
    else if (site && !site->device_count)
        diagnostics_add(errors, site->path, 0,
                        "it lists no devices to control; to try it on the simulator: rhems-demo %s", site->path);
    if (site && !errors->count)
        wiring_check(site, errors);
    if (!errors->count)
        return site;
    site_destroy(site);
    return NULL;
}

static struct site *load_again(void *call, struct diagnostics *errors)
{
    return load_runnable(call, &(struct plant_clock){0}, errors);
}

static int run_site(struct invocation *call, struct site *site, struct daemon_options *options)
{
    bool rig = option_given(call, "--rig");
    /* Simulated values must not reach the real plant's dashboards, nor its history. */
    options->no_site_broker = rig;
    options->state_dir =
        option_given(call, "--state-dir") || rig ? option_text(call, "--state-dir") : site->control.state_dir;
    options->on_real_plant = !rig;
    if (rig)
        log_use_clock(&options->clock);
    if (option_given(call, "--record") && !(options->recording = output_open(call, "--record")))
        return EXIT_FAILED;
    bool ran = daemon_run(site, options);
    return (!options->recording || output_close(call, "--record", options->recording)) && ran ? EXIT_DONE
                                                                                              : EXIT_FAILED;
}

static int run(struct invocation *call)
{
    struct daemon_options options = {
        .shadow = option_given(call, "--shadow"),
        .clock = {.start_ms = clock_utc_ms(), .anchor_us = clock_monotonic_us(), .speed = 1},
        .broker_url = option_text(call, "--mqtt"),
        .stop = catch_stop_signals(),
        .reload = catch_reload_signal(),
        .load_site = load_again,
        .load_context = call};
    struct diagnostics errors = {0};
    struct url url;
    if (options.broker_url && !url_parse_broker(options.broker_url, &url))
        usage_error(call, "--mqtt: expected mqtt://host:port, found '%s'", options.broker_url);
    struct site *site = load_runnable(call, &options.clock, &errors);
    int status = report_errors(call, &errors) || call->wrong ? EXIT_BAD_INPUT : run_site(call, site, &options);
    site_destroy(site);
    return status;
}

const struct command run_command = {
    .name = "run",
    .operand = "SITE",
    .summary = "Control the plant until SIGTERM or Ctrl-C.\nIt reads and writes the devices over Modbus and "
               "publishes over MQTT. SIGHUP reloads the site file.",
    .example = "rhems run site.yaml --shadow",
    .options = {{"--shadow", NULL, "do everything but write to the devices"},
                {"--mqtt", "URL", "publish to this broker instead of the site file's"},
                {"--state-dir", "FOLDER", "keep state and history here instead of in control.state_dir"},
                {"--record", "FILE", "write all readings, plans and setpoints, for 'rhems replay'"},
                {"--rig", "FILE", "control the simulator that wrote FILE, on its clock, and no real device"}},
    .run = run,
};
