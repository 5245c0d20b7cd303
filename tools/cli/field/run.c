/* `rhems run`: starts the daemon on the real plant, or with --rig on a simulator. */
#include <malloc.h>

#include "common/log.h"
#include "config/awaited.h"
#include "config/url.h"
#include "config/wiring.h"
#include "controller/daemon/daemon.h"
#include "tools/cli/commands.h"
#include "tools/cli/input.h"
#include "tools/cli/options.h"
#include "tools/cli/output.h"
#include "tools/cli/signals.h"
#include "tools/review/review.h"
#include "tools/sim/rig.h"

struct site_loader {
    const struct invocation *call;

    /* At the start, any rows may be missing. A reload must not give up rows that the daemon has. */
    bool may_await_rows;
};

/* A data file that is missing or bad does not keep the plant from being controlled. */
static struct site *load_despite_data(const struct site_loader *loader, struct diagnostics *errors)
{
    const char *path = loader->call->operand;
    struct site *site = site_load_reviewed(path, errors);
    if (site)
        return site;

    struct diagnostics other_errors = {0};
    site = site_load_despite_data(path, option_text(loader->call, "--state-dir"), &other_errors);
    if (site && site_awaits_rows(site) && !loader->may_await_rows) {
        site_destroy(site);
        return NULL;
    }

    diagnostics_release(errors);
    *errors = other_errors;
    return site;
}

/* Returns NULL, with errors, unless the site can be controlled. On a rig, `*clock` becomes the simulator's. */
static struct site *load_runnable_site(struct site_loader *loader, struct plant_clock *clock,
                                       struct diagnostics *errors)
{
    const struct invocation *call = loader->call;
    struct site *site = load_despite_data(loader, errors);
    if (!site)
        return NULL;

    const char *rig_path = option_text(call, "--rig");
    if (site->study.given) {
        refuse_study(site, errors);
    } else if (rig_path) {
        rig_join(rig_path, site, clock, errors);
    } else if (site->device_count == 0) {
        diagnostics_add(errors, site->path, 0,
                        "it lists no devices to control; to try it on the simulator: rhems-demo %s", site->path);
    }

    if (errors->count == 0)
        wiring_check(site, errors);

    if (errors->count > 0) {
        site_destroy(site);
        return NULL;
    }

    /* Readings come from the broker that takes the place of the site's, except on a rig. */
    const char *broker_url = option_text(call, "--mqtt");
    if (broker_url && !rig_path)
        site->mqtt.url = broker_url;

    loader->may_await_rows = site_awaits_rows(site);
    return site;
}

static void log_warnings(const struct site *site)
{
    for (int i = 0; i < site->warnings.count && i < DIAGNOSTICS_KEPT; i++) {
        const struct diagnostic *warning = &site->warnings.kept[i];
        log_message(LOG_WARNING, "%s:%d: %s", warning->file, warning->line, warning->cause);
    }
}

/* The daemon calls this after a SIGHUP, and when a missing data file has come. It keeps the clock that it has. */
static struct site *reload_site(void *loader, struct diagnostics *errors)
{
    struct plant_clock unused_clock = {0};
    struct site *site = load_runnable_site(loader, &unused_clock, errors);

    if (site)
        log_warnings(site);
    return site;
}

static int control_site(const struct invocation *call, struct site *site, struct daemon_options *options)
{
    /* Simulated values must not reach the real plant's dashboards or its history. */
    bool on_rig = option_given(call, "--rig");
    options->on_real_plant = !on_rig;
    options->no_site_broker = on_rig;
    options->state_dir = option_text(call, "--state-dir");
    if (!options->state_dir && !on_rig)
        options->state_dir = site->control.state_dir;

    if (on_rig)
        log_use_clock(&options->clock);
    log_warnings(site);

    if (!output_open(call, "--record", &options->recording))
        return EXIT_FAILED;

    bool ran = daemon_run(site, options);
    bool recorded = output_close(call, "--record", options->recording);
    return ran && recorded ? EXIT_DONE : EXIT_FAILED;
}

/* Each plan copies and frees the history. By default, glibc learns to keep such large blocks after they are freed.
 * With a fixed threshold it gives them back to the system, which saves a gateway several megabytes. */
static void give_back_large_blocks(void)
{
#ifdef M_MMAP_THRESHOLD
    const int large_bytes = 128 << 10;
    mallopt(M_MMAP_THRESHOLD, large_bytes);
#endif
}

static int run_daemon(struct invocation *call)
{
    give_back_large_blocks();

    struct site_loader loader = {.call = call, .may_await_rows = true};
    struct daemon_options options = {
        .shadow = option_given(call, "--shadow"),
        .clock = {.start_ms = clock_utc_ms(), .anchor_us = clock_monotonic_us(), .speed = 1},
        .broker_url = option_text(call, "--mqtt"),
        .scada_url = option_text(call, "--scada"),
        .stop = catch_stop_signals(),
        .reload = catch_reload_signal(),
        .load_site = reload_site,
        .load_context = &loader,
    };

    struct url parsed_url;
    if (options.broker_url && !url_parse_broker(options.broker_url, &parsed_url))
        usage_error(call, "--mqtt: expected mqtt://host:port, found '%s'", options.broker_url);
    if (options.scada_url && !url_parse_listener(options.scada_url, &parsed_url))
        usage_error(call, "--scada: expected " LISTENER_FORM ", found '%s'", options.scada_url);

    struct diagnostics errors = {0};
    struct site *site = load_runnable_site(&loader, &options.clock, &errors);
    report_errors(call, &errors);

    int status = EXIT_BAD_INPUT;
    if (site && !call->has_usage_error)
        status = control_site(call, site, &options);

    site_destroy(site);
    return status;
}

const struct command run_command = {
    .name = "run",
    .operand = "SITE",
    .summary = "Control the plant until SIGTERM or Ctrl-C.\n"
               "It reads and writes the devices over Modbus and publishes over MQTT. SIGHUP reloads the site file.",
    .example = "rhems run site.yaml --shadow",
    .options = {{"--shadow", NULL, "do everything but write to the devices"},
                {"--mqtt", "URL", "publish to this broker instead of the site file's"},
                {"--scada", "URL", "serve SCADA at this address instead of scada.listen"},
                {"--state-dir", "FOLDER", "keep state and history here instead of in control.state_dir"},
                {"--record", "FILE", "write all readings, plans and setpoints, for 'rhems replay'"},
                {"--rig", "FILE", "control the simulator that wrote FILE, on its clock, and no real device"}},
    .run = run_daemon,
};
