#include <signal.h>
#include <string.h>

#include "common/json.h"
#include "config/url.h"
#include "tools/cli/command.h"
#include "tools/probe/device.h"
#include "tools/probe/points.h"
#include "tools/sim/rig.h"

static int show(const struct invocation *call, json_t *report, void (*print)(json_t *report, FILE *out), bool sound)
{
    if (option_given(call, "--json"))
        json_print(json_incref(report));
    else if (print)
        print(report, stdout);
    json_decref(report);
    return sound ? EXIT_DONE : EXIT_FAILED;
}

static int probe_url(struct invocation *call)
{
    struct arena arena = {0};
    struct device device = {.name = "the device", .timeout_ms = option_duration(call, "--timeout", 2 * SECOND_MS)};
    const char *wrong = url_parse_modbus(&arena, call->operand, &device);
    bool tcp = device.transport == TRANSPORT_TCP;
    double unit_id = option_number(call, "--unit-id", !tcp, tcp ? 255 : 247, 1);
    device.unit_id = (int)unit_id;
    if (wrong)
        usage_error(call, "%s", wrong);
    else if (unit_id != device.unit_id || (unit_id > 247 && unit_id < 255) || device.timeout_ms < 10 ||
             device.timeout_ms > MINUTE_MS)
        usage_error(call, "--unit-id is a whole number up to 247, or 255; --timeout is from 10ms to 1min");
    json_t *report = call->wrong ? NULL : probe_device(&device);
    const char *error = json_string_value(json_object_get(report, "error"));
    if (error)
        fprintf(stderr, "rhems probe: unit %d at %s: %s\n", device.unit_id, device_address(&device).text, error);
    arena_release(&arena);
    return report ? show(call, report, error ? NULL : probe_device_print, !error) : EXIT_BAD_INPUT;
}

static int probe(struct invocation *call)
{
    signal(SIGPIPE, SIG_IGN);
    if (strstr(call->operand, "://"))
        return probe_url(call);
    struct diagnostics errors = {0};
    struct site *site = load_site(call);
    if (site && option_given(call, "--rig"))
        rig_join(option_text(call, "--rig"), site, &(struct plant_clock){0}, &errors);
    else if (site && !site->device_count)
        diagnostics_add(&errors, site->path, 0, "it lists no devices to probe");
    json_t *report = report_errors(call, &errors) || !site ? NULL : probe_points(site);
    site_destroy(site);
    return report ? show(call, report, probe_points_print, !json_array_size(json_object_get(report, "findings")))
                  : EXIT_BAD_INPUT;
}

const struct command probe_command = {
    .name = "probe",
    .operand = "URL|SITE",
    .summary = "Say what a SunSpec device is, or show what a site's points read.\nIt never writes. It exits with 1 "
               "if there is something to look at.",
    .example = "rhems probe tcp://192.0.2.10:502 --unit-id 126",
    .options = {{"--unit-id", "N", "of the device at URL (1)"},
                {"--timeout", "DURATION", "for each of its replies (2s)"},
                {"--rig", "FILE", "probe the simulator that wrote FILE, and not the site's devices"},
                {"--json", NULL, "print the result as JSON"}},
    .run = probe,
};
